import { InputError, UsageError } from '../domain/errors.js';
import type { Side } from '../domain/trip/records.js';
import type { SourceRecord } from './source-record.js';
import { chosenColumn, flagNameOf } from './columns/columns.js';
import type { Field } from './options.js';
import { BrokenFileError, quoted, StrayFileError, type NotTripsError } from './faults.js';
import { FileFinder } from './containers/find-files.js';
import type { ReadOptions } from './options.js';
import type { DelimitedText, ParquetColumns } from './reader.js';
import { LookAlikes } from './tables/look-alikes.js';
import type { Numbering } from './columns/numbering.js';
import type { Placing } from './columns/row-format.js';

export type { ReadOptions } from './options.js';

export interface TripFile {
  name: string;
  /** Both, for a file whose rows are whole trips. */
  sides: Side[];
  /** Its rows have medallions, or the ids that `--column trip_id` names. Otherwise a key is a digest of a row. */
  hasKeys: boolean;
  /** Its size as it is stored, perhaps packed; 0 for a pipe. */
  storedBytes: number;
  /** From the start, each time that it is called; several readings may run at once. */
  batches(): AsyncIterable<SourceRecord[]>;
  /** Present for CSV and its kin. */
  delimited?: DelimitedText;
  parquet?: ParquetColumns;
  /** `delimited.recordsFrom`, with a break reported as `batches` reports it. Any other file is read from its start. */
  batchesFrom(
    rest: AsyncIterable<Buffer>,
    line: number,
    numbering?: Numbering,
  ): AsyncIterable<SourceRecord[]>;
}

export interface TripInput extends Placing {
  /** In the order given, and in numeric order within a folder or an archive. */
  files: TripFile[];
  /** The files of each path of corrections. They are not among the `files`, nor in the `batches`. */
  corrections: TripFile[][];
  /** Files that were skipped though their names promise trips, as a download that failed would be. */
  unread: string[];
  /** Every record, with files of rides and files of fares read in step. It uses up a pipe. */
  batches(): AsyncIterable<SourceRecord[]>;
  /** From 0 to 1, by the bytes that have been read. It stays 0 for a pipe. */
  progress(): number;
  /** Lets go of pipes and temporary files. Call it when the reading stops early. */
  close(): Promise<void>;
}

const MOST_SKIPPED_SHOWN = 10;
const TRIP_FILE_NAME = /\.(csv|tsv|parquet|jsonl|ndjson|xlsx|zip|gz)$/i;

/** Takes each batch from the lane that has given the fewest records. */
async function* inStep(lanes: AsyncIterable<SourceRecord[]>[]): AsyncGenerator<SourceRecord[]> {
  const open = lanes.map((lane) => ({ batches: lane[Symbol.asyncIterator](), count: 0 }));
  try {
    while (open.length > 0) {
      const lane = open.reduce((least, other) => (other.count < least.count ? other : least));
      const next = await lane.batches.next();
      if (next.done) {
        open.splice(open.indexOf(lane), 1);
      } else {
        lane.count += next.value.length;
        yield next.value;
      }
    }
  } finally {
    for (const lane of open) await lane.batches.return?.();
  }
}

function listSkipped(skipped: NotTripsError[], describe: (error: NotTripsError) => string): string[] {
  const lines = skipped.slice(0, MOST_SKIPPED_SHOWN).map(describe);
  return skipped.length > lines.length ? [...lines, `…and ${skipped.length - lines.length} more.`] : lines;
}

async function addFiles(finder: FileFinder, paths: readonly string[]): Promise<void> {
  const before = [finder.found.length, finder.skipped.length, finder.faults.length];
  await finder.addPaths(paths);
  const [skipped, faults] = [finder.skipped.slice(before[1]), finder.faults.slice(before[2])];
  if (finder.found.length === before[0]) {
    const reasons = [...faults, ...listSkipped(skipped, (error) => error.message)];
    if (reasons.length === 1) throw new InputError(reasons[0]);
    throw new InputError([`There is no file of trips in ${paths.join(', ')}.`, ...reasons].join('\n  '));
  }
}

function checkFound({ found, skipped }: FileFinder, options: ReadOptions): void {
  const briefly = ({ file, problem }: NotTripsError): string =>
    `Skipped ${file}: ${problem.split(' The columns found')[0]}`;
  for (const line of listSkipped(skipped, briefly)) options.warn?.(line);
  for (const [field, name] of Object.entries(options.columns ?? {}) as [Field, string][]) {
    if (found.some(({ reader }) => chosenColumn(reader.headers, name) >= 0)) continue;
    throw new UsageError(
      `--column ${flagNameOf(field)}: no file has a column ${quoted(name)}. ` +
        `The columns of ${found[0].source.name} are: ${found[0].reader.headers.map((h) => h.trim()).join(', ')}`,
    );
  }
}

/**
 * Opens files, folders, archives and `-`, and works out the layout of every file of trips in them, so
 * that a file that cannot be read at all is refused before any record is given out.
 */
export async function openTrips(
  paths: readonly string[],
  options: ReadOptions = {},
  corrections: readonly string[] = [],
): Promise<TripInput> {
  const finder = new FileFinder(options);
  const reported = new Set<string>();
  const report = (message: string): void => {
    if (!options.onFault) throw new InputError(message);
    if (!reported.has(message)) options.onFault(`${message}. The rows up to there are counted.`);
    reported.add(message);
  };
  let lookAlikes: LookAlikes;
  /** Where the files of the paths end, and then those of each path of corrections. */
  const ends: number[] = [];
  try {
    if (paths.length > 0 || corrections.length === 0) await addFiles(finder, paths);
    ends.push(finder.found.length);
    finder.dropRevision();
    for (const path of corrections) {
      await addFiles(finder, [path]);
      ends.push(finder.found.length);
    }
    checkFound(finder, options);
    finder.faults.forEach(report);
    lookAlikes = await LookAlikes.of(finder.found, options);
  } catch (error) {
    await finder.close();
    throw error;
  }
  const { found } = finder;
  const timed = found.filter(({ reader }) => reader.statesInstants !== undefined);
  const doneBytes = found.map(() => 0);
  const allBytes = found.reduce((sum, { source }) => sum + source.storedBytes, 0);

  async function* reporting(batches: AsyncIterable<SourceRecord[]>): AsyncGenerator<SourceRecord[]> {
    try {
      for await (const batch of batches) if (batch.length > 0) yield batch;
    } catch (error) {
      if (!(error instanceof BrokenFileError)) throw error;
      report(error.message);
    }
  }

  async function* readFile(index: number, last: boolean): AsyncGenerator<SourceRecord[]> {
    let bytes = 0;
    const advance = (more: number): void => {
      doneBytes[index] = Math.max(doneBytes[index], (bytes += more));
    };
    yield* reporting(lookAlikes.records(found[index], { advance, last }));
    doneBytes[index] = found[index].source.storedBytes;
  }

  async function* lane(sides: string): AsyncGenerator<SourceRecord[]> {
    for (const [index, { reader }] of found.slice(0, ends[0]).entries()) {
      if (reader.sides.join() === sides) yield* readFile(index, true);
    }
  }

  const files = found.map(({ source, reader }, index): TripFile => ({
    name: source.name,
    sides: reader.sides,
    hasKeys: reader.hasKeys,
    storedBytes: source.storedBytes,
    batches: () => readFile(index, false),
    delimited: reader.delimited,
    parquet: reader.parquet,
    batchesFrom: (rest, line, numbering) =>
      reporting(reader.delimited?.recordsFrom(rest, line, numbering) ?? lookAlikes.records(found[index], {})),
  }));

  return {
    files: files.slice(0, ends[0]),
    corrections: corrections.map((_, index) => files.slice(ends[index], ends[index + 1])),
    unread: finder.skipped
      .filter((error) => !(error instanceof StrayFileError) && TRIP_FILE_NAME.test(error.file))
      .map(({ file }) => file),
    needsZoneIds: found.some(({ reader }) => reader.needsZoneIds),
    needsCoordinates: found.some(({ reader }) => reader.needsCoordinates),
    statesInstants: timed.length > 0 ? timed.every(({ reader }) => reader.statesInstants) : undefined,
    async *batches() {
      yield* lane('ride,fare');
      yield* inStep([lane('ride'), lane('fare')]);
    },
    progress: () => (allBytes === 0 ? 0 : Math.min(1, doneBytes.reduce((sum, n) => sum + n, 0) / allBytes)),
    close: () => finder.close(),
  };
}
