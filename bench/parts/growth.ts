import { makeBacklog } from '../backlog.js';
import { drainExactly } from '../drain.js';
import { removeInput, shuffledFiles, tripFiles } from '../inputs/input.js';
import { runReplay } from '../commands.js';
import { figure, median, printTable, progress, repeat, spread } from '../report.js';
import type { BenchOptions } from './options.js';

/** New York had 14.7 million trips in January 2013. */
const MONTH = 14.7;

/** Times and memory with ten times the input. Each input but the smallest is removed when it has served. */
export async function growth({ trips, runs }: BenchOptions): Promise<void> {
  const sizes = [trips, 10 * trips];
  const measured = await repeat(sizes.length, async (run) => {
    const size = sizes[run - 1];
    progress(`${figure(size)} trips`);
    const folder = await tripFiles(size);
    const replays = await repeat(runs, () => runReplay(folder, size));
    if (size > trips) await removeInput(folder);
    const drained = await drainExactly(size, replays[0].csv);
    if (size > trips) await removeInput(await makeBacklog(size));
    return {
      '`replay`, seconds': median(replays.map(({ seconds }) => seconds)),
      '`replay`, peak MB': median(replays.map(({ peakMb }) => peakMb)),
      'Triggers, seconds': drained.seconds,
      'Triggers, our processor seconds': drained.cpuSeconds,
      "Triggers, Azurite's processor seconds": drained.azuriteCpuSeconds,
      'Triggers, peak MB': drained.peakMb,
      "Triggers, Azurite's peak MB": drained.azuritePeakMb,
    };
  });
  const [small, large] = measured.map((each) => Object.entries(each));
  printTable(
    'Ten times the input',
    ['', ...sizes.map((size) => `${figure(size)} trips`), 'Ratio'],
    small.map(([name, value], row) => [
      name,
      figure(value, 1),
      figure(large[row][1], 1),
      figure(large[row][1] / value, 1),
    ]),
  );
}

/** A month of New York when `trips` is a million, in drop-off order and in none. */
export async function month({ trips, runs }: BenchOptions): Promise<void> {
  const size = Math.round(MONTH * trips);
  progress(`making ${figure(size)} trips`);
  const folders = { 'In drop-off order': await tripFiles(size), Shuffled: await shuffledFiles(size) };
  const rows: string[][] = [];
  const answers = new Set<string>();
  for (const [order, folder] of Object.entries(folders)) {
    const replays = await repeat(runs, () => runReplay(folder, size));
    for (const { csv } of replays) answers.add(csv);
    rows.push([
      order,
      spread(
        replays.map(({ seconds }) => seconds),
        1,
      ),
      spread(replays.map(({ peakMb }) => peakMb)),
    ]);
    await removeInput(folder);
  }
  if (answers.size > 1) throw new Error('The order of the rows changed the answer');
  printTable(
    `\`replay\` of ${figure(size)} trips; the answers are the same`,
    ['', 'Seconds', 'Peak MB'],
    rows,
  );
}
