// The benchmark's input: the synthetic sample at New York's density, as files and as a hub's backlog.
import { createReadStream, createWriteStream, existsSync } from 'node:fs';
import { appendFile, mkdir, readFile, rename, rm } from 'node:fs/promises';
import { once } from 'node:events';
import { join } from 'node:path';
import { Dice } from '../../generator/sample/dice.js';
import { sampleRecords, type SampleOptions } from '../../generator/sample/sample.js';
import { samplePath, writeSample } from '../../generator/sample/write-sample.js';
import { packagePath } from '../../src/files/package-root.js';
import { SIDES } from '../../src/domain/trip/records.js';

export const WORK = packagePath('.cache/bench');

/** New York had 173 million trips in 2013. */
export const TRIPS_PER_HOUR = 20_000;

export const sampleOf = (trips: number): SampleOptions => ({
  trips,
  seed: 1,
  tripsPerHour: TRIPS_PER_HOUR,
  // The peers check for neither repeats nor broken rows, and the answers must agree.
  clean: true,
});

export const recordsOf = (trips: number): ReturnType<typeof sampleRecords> => sampleRecords(sampleOf(trips));

/** A folder of the work folder, which `make` fills unless an earlier part of this run has. */
export async function madeOnce(name: string, make: (folder: string) => Promise<unknown>): Promise<string> {
  const folder = join(WORK, 'input', name);
  if (existsSync(folder)) return folder;
  const draft = `${folder}.part`;
  await rm(draft, { recursive: true, force: true });
  await mkdir(draft, { recursive: true });
  await make(draft);
  await rename(draft, folder);
  return folder;
}

export const removeInput = (folder = join(WORK, 'input')): Promise<void> =>
  rm(folder, { recursive: true, force: true });

/** A ride file and a fare file, in drop-off order. */
export const tripFiles = (trips: number): Promise<string> =>
  madeOnce(`trips-${trips}`, (folder) => writeSample(folder, sampleOf(trips)));

const HEAPS = 64;

/** Deals the rows into heaps, and shuffles each heap in memory. */
async function shuffleFile(from: string, to: string, dice: Dice): Promise<void> {
  const heapPaths = Array.from({ length: HEAPS }, (_, heap) => `${to}.${heap}`);
  const out = createWriteStream(to);
  const chunks = createReadStream(from, { encoding: 'latin1', highWaterMark: 1 << 24 });
  let rest: string | undefined;
  for await (const chunk of chunks as AsyncIterable<string>) {
    const rows = ((rest ?? '') + chunk).split('\n');
    if (rest === undefined) out.write(`${rows.shift()}\n`);
    rest = rows.pop();
    const heaps = heapPaths.map(() => '');
    for (const row of rows) heaps[dice.below(HEAPS)] += `${row}\n`;
    await Promise.all(heaps.map((text, heap) => appendFile(heapPaths[heap], text, 'latin1')));
  }
  for (const path of heapPaths) {
    const rows = (await readFile(path, 'latin1')).split('\n').slice(0, -1);
    for (let last = rows.length - 1; last > 0; last--) {
      const other = dice.below(last + 1);
      [rows[last], rows[other]] = [rows[other], rows[last]];
    }
    if (!out.write(rows.map((row) => `${row}\n`).join(''), 'latin1')) await once(out, 'drain');
    await rm(path);
  }
  await once(out.end(), 'close');
}

/** The same rows, each file in a random order of its own. */
export const shuffledFiles = (trips: number): Promise<string> =>
  madeOnce(`shuffled-${trips}`, async (folder) => {
    const ordered = await tripFiles(trips);
    const dice = new Dice(1);
    for (const side of SIDES) await shuffleFile(samplePath(ordered, side), samplePath(folder, side), dice);
  });
