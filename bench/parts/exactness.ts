import { readFile, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SAMPLE_FILES } from '../../generator/sample/foil-rows.js';
import { answerOfCsv, checkAgreement, tripsIn } from '../answers.js';
import { madeOnce } from '../inputs/input.js';
import { runFlink, runSpark } from '../peers.js';
import { ask, withAzurite } from '../processes.js';
import { figure, printTable, progress } from '../report.js';
import type { BenchOptions } from './options.js';

/** A DEBS row has the cab, both times, seconds and miles, four coordinates, and then the fare's last columns. */
function halvesOf([medallion, license, pickup, dropoff, ...rest]: string[]): { data: string; fare: string } {
  return {
    data: [medallion, license, 'VTS', 1, 'N', pickup, dropoff, 1, ...rest.slice(0, 6)].join(),
    fare: [medallion, license, 'VTS', pickup, ...rest.slice(6)].join(),
  };
}

/** A pair of files for each minute's rows. Spark takes files in the order of their times. */
async function writeMinutes(folder: string, minutes: readonly string[][][]): Promise<void> {
  for (const [index, rows] of minutes.entries()) {
    for (const [kind, { header }] of [
      ['data', SAMPLE_FILES.ride],
      ['fare', SAMPLE_FILES.fare],
    ] as const) {
      const path = join(folder, `trip_${kind}_${index + 1}.csv`);
      await writeFile(path, `${header}\n${rows.map((row) => `${halvesOf(row)[kind]}\n`).join('')}`);
      await utimes(path, 1e9 + index, 1e9 + index);
    }
  }
}

/** Real trips, reported as cabs report them: at drop-off, a minute at a time. */
export async function exactness({ debs }: BenchOptions): Promise<void> {
  if (!debs) return progress('skipped: it needs --debs');
  const rows = (await readFile(debs, 'utf8'))
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const minuteOf = (row: string[]): string => row[3].slice(0, 16);
  const minutes = [...new Set(rows.map(minuteOf))]
    .sort()
    .map((minute) => rows.filter((row) => minuteOf(row) === minute));
  // Spark gives a window only once newer data has come, so one more trip follows, years later.
  const later = [[rows[0].map((field) => field.replace(/^\d{4}(?=-)/, '2020'))]];

  const columns: number[][] = [];
  for (const copies of [1, 2]) {
    progress(`deliveries of each message: ${copies}`);
    // The second delivery comes with the next minute's messages.
    const sent =
      copies === 1 ? minutes : [...minutes, []].map((own, index) => [...(minutes[index - 1] ?? []), ...own]);
    const folder = await madeOnce(`minutes-${copies}`, (draft) => writeMinutes(draft, [...sent, ...later]));
    const csv = await withAzurite((settings) =>
      ask<string>(
        'minutes-host',
        { folder, pairs: sent.length },
        { ...settings, WINDOW_INTERVAL: '1 minute' },
      ),
    );
    if (tripsIn(answerOfCsv(csv)) !== rows.length) throw new Error('tipstream did not count each trip once');
    const flink = await runFlink(folder, 'MINUTE');
    // Only the peers are sent the trip of years later.
    flink.answer.delete(Math.max(...flink.answer.keys()));
    checkAgreement(answerOfCsv(csv), flink.answer, flink.name);
    const peers = [
      flink,
      await runSpark(folder, '1 minute', '3 minutes'),
      await runSpark(folder, '1 minute', '2 hours'),
    ];
    columns.push([answerOfCsv(csv), ...peers.map(({ answer }) => answer)].map(tripsIn));
  }
  printTable(
    `Trips counted, of ${figure(rows.length)} in drop-off order`,
    ['', 'Each message once', 'Each message twice'],
    [
      'tipstream, 3-minute watermark',
      'Flink, no watermark',
      'Spark, 3-minute watermark',
      'Spark, 2-hour watermark',
    ].map((name, row) => [name, ...columns.map((column) => figure(column[row]))]),
  );
}
