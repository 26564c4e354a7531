import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { expect, onTestFinished } from 'vitest';
import { SAMPLE_FILES } from '../../generator/sample/foil-rows.js';
import { sampleRecords } from '../../generator/sample/sample.js';
import { writeSample } from '../../generator/sample/write-sample.js';
import { runCli, scratchFolder, startDev } from '../support/cli.js';

/** A `dev` that is stopped when the test ends. */
export async function dev(args = [], options = {}) {
  const app = await startDev(args, options);
  onTestFinished(() => app.stop());
  return app;
}

/** A few hours of the sample, flaws and all, in a folder. A run's cost follows the hours, not the trips. */
export async function smallSample(options = {}, folder = scratchFolder()) {
  await writeSample(folder, { trips: 1200, seed: 7, tripsPerHour: 1500, ...options });
  return folder;
}

/** What `replay` makes of some arguments: `{ csv, summary }`. */
export async function replayed(args, options = {}) {
  const file = join(scratchFolder(), 'summary.json');
  const { code, stdout, stderr } = await runCli(['replay', ...args, '--summary', file], options);
  expect(code, stderr).toBe(0);
  return { csv: stdout, summary: JSON.parse(readFileSync(file, 'utf8')) };
}

/** The same of a running app, once it has caught up. */
export async function served(app) {
  await app.caughtUp();
  return { csv: await app.statsCsv(), summary: (await app.json('/api/status')).summary };
}

/** Every row with its state, revision and time of change. */
export const storedRows = async (app) => (await app.json('/api/stats?from=1800-01-01&limit=10000')).rows;

export const eventually = (read) => expect.poll(read, { timeout: 100_000, interval: 50 });

export const moreTripsThan = (count, app) =>
  eventually(async () => (await app.json('/api/status')).summary?.trips ?? 0).toBeGreaterThan(count);

/** Joined trips for standard input. The test says when the second half comes, and so owns "mid-stream". */
export function pipedTrips(trips = 3000) {
  const records = [...sampleRecords({ trips, tripsPerHour: 4000, clean: true })];
  const of = (side) => records.filter((record) => record.side === side).map(({ text }) => text);
  const fares = of('fare');
  const lines = of('ride').map((ride, index) => `${ride},${fares[index].split(',').slice(4)}\n`);
  const header = `${SAMPLE_FILES.ride.header},${SAMPLE_FILES.fare.header.split(',').slice(4)}\n`;
  // Every other trip, so that the second half changes each window that the first one has.
  const [first, second] = [0, 1].map((half) => lines.filter((_, index) => index % 2 === half).join(''));
  const input = new PassThrough();
  input.write(header + first);
  return { input, whole: header + first + second, sendTheRest: () => input.end(second) };
}
