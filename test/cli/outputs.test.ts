import * as fs from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { runCli, scratchFolder, startCli } from '../support/cli.js';
import { eventually, smallSample } from '../app/support.js';

const ALL = ['--summary', 's.json', '--dead-letters', 'd.jsonl', '--report', 'r.html'];
const contentsOf = (folder) =>
  Object.fromEntries(
    fs.readdirSync(folder).map((name) => [name, fs.readFileSync(join(folder, name), 'utf8')]),
  );

test.each([
  ['replay --report trip_fare_1.csv trip_data_1.csv', 'is not a report'],
  ['replay --summary trip_fare_1.csv trip_data_1.csv', 'is not a summary'],
  ['replay --dead-letters rides.jsonl trip_data_1.csv', 'is not a list of dead letters'],
  ['replay --report new --summary ./new trip_data_1.csv', 'another flag names it too'],
  ['replay --report . trip_data_1.csv', 'it is not a file'],
  ['replay --report none/r.html trip_data_1.csv', 'no such file or directory'],
  ['backup --force trips.csv.gz', 'is not a backup'],
])('`tipstream %s` is refused, and changes no file', async (line, reason) => {
  const cwd = await smallSample({ trips: 5 });
  fs.writeFileSync(join(cwd, 'rides.jsonl'), '{"medallion":1,"hackLicense":1}\n');
  fs.writeFileSync(join(cwd, 'trips.csv.gz'), gzipSync('medallion\n'));
  const before = contentsOf(cwd);
  expect(await runCli(line.split(' '), { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(reason),
  });
  expect(contentsOf(cwd)).toEqual(before);
});

test('each output replaces an earlier one, but not in a run that fails or is stopped', async () => {
  const trips = await smallSample({ trips: 2400 });
  const cwd = scratchFolder();
  fs.writeFileSync(join(cwd, 's.json'), '', { mode: 0o640 });
  for (const run of [1, 2])
    expect(await runCli(['replay', trips, ...ALL], { cwd }), `run ${run}`).toMatchObject({ code: 0 });
  const before = contentsOf(cwd);
  expect(Object.values(before).map((text) => text.length > 100)).toEqual([true, true, true]);
  if (process.platform !== 'win32') expect(fs.statSync(join(cwd, 's.json')).mode & 0o777).toBe(0o640);

  const rides = fs.readFileSync(join(trips, 'trip_data_1.csv'));
  const input = new PassThrough();
  input.write(rides);
  const stopped = startCli(['replay', '-', ...ALL], { cwd, input });
  const drafts = () => fs.readdirSync(cwd).filter((name) => name.endsWith('.part'));
  await eventually(drafts).toHaveLength(1);
  stopped.child.kill('SIGTERM');
  expect(await stopped.done).toMatchObject({ signal: 'SIGTERM' });
  expect(contentsOf(cwd)).toEqual(before);

  const unreadable = '{"medallion":1,"hackLicense":1,"pickupTime":"never","tripDistanceInMiles":1}\n';
  const failed = await runCli(['replay', '-', '--report', 'r.html'], { cwd, input: unreadable });
  expect([failed.code, contentsOf(cwd)]).toEqual([1, before]);
});

test.skipIf(process.platform === 'win32')('an output is written through a link, or to a device', async () => {
  const trips = await smallSample({ trips: 5 });
  const cwd = scratchFolder();
  fs.symlinkSync('real.json', join(cwd, 'link.json'));
  const flags = ['--summary', 'link.json', '--dead-letters', '/dev/null', '--report', '/dev/null'];
  expect(await runCli(['replay', trips, ...flags], { cwd })).toMatchObject({ code: 0 });
  expect(fs.lstatSync(join(cwd, 'link.json')).isSymbolicLink()).toBe(true);
  expect(JSON.parse(contentsOf(cwd)['real.json']).trips).toBe(5);
});
