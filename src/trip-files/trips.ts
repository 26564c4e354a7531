import { firstConventions } from '../domain/trip/conventions.js';
import { InputError, UsageError } from '../domain/errors.js';
import type { Side } from '../domain/trip/records.js';
import type { SourceRecord } from '../records/source-record.js';
import { chosenColumn, flagNameOf } from '../records/mapping/columns.js';
import type { Field, ReadOptions } from '../records/options.js';
import { BrokenFileError, quoted, StrayFileError, type NotTripsError } from './faults.js';
import { FileFinder, type FoundFile } from './containers/find-files.js';
import type { Numbering } from '../records/mapping/numbering.js';
import { Batch } from '../records/batch.js';
import type { Wanted } from './batches/wanted.js';
import type { Pass } from './containers/source.js';
import { LookAlikes } from './tables/look-alikes.js';
import type { Placing } from './columns/row-format.js';

export type { ReadOptions } from '../records/options.js';

export interface TripFile {
  name: string;
  /** Both, for a file whose rows are whole trips. */
  sides: Side[];
  /** Its rows have medallions, or trip ids. Otherwise a key is a digest of a row. */
  hasKeys: boolean;
  /** Its size as it is stored, perhaps packed; 0 for a pipe. */
  storedBytes: number;
  /** No two of its rows can be versions of one trip. */
  rowsStandAlone: boolean;
  /** Its records as text, from the start each time. Several readings may run at once, unless one is the `last`. */
  records(last?: boolean): AsyncIterable<SourceRecord[]>;
  /** Its records for the validator. Each batch holds only until the next is asked for. It uses up a pipe. */
  batches(wanted: Wanted): AsyncIterable<Batch>;
  /** The same, for a first look that counts as no progress. */
  survey(wanted: Wanted): AsyncIterable<Batch>;
}

export interface TripInput extends Placing {
  /** In the order given, and in numeric order within a folder or an archive. */
  files: TripFile[];
  /** The files of each path of corrections. They are not among the `files`, nor in the `records`. */
  corrections: TripFile[][];
  /** Files that were skipped though their names promise trips, as a download that failed would be. */
  unread: string[];
  /** Every record, with files of rides and files of fares read in step. It uses up a pipe. */
  records(): AsyncIterable<SourceRecord[]>;
  /** From 0 to 1, by the bytes that have been read. It stays 0 for a pipe. */
  progress(): number;
  /** Lets go of pipes and temporary files. Call it when the reading stops early. */
  close(): Promise<void>;
}

const MOST_SKIPPED_SHOWN = 10;
const TRIP_FILE_NAME = /\.(csv|tsv|parquet|jsonl|ndjson|xlsx|zip|gz)$/i;

/** Takes each batch from the lane that has given the fewest records. */
export async function* inStep<T>(lanes: AsyncIterable<T>[], sizeOf: (batch: T) => number): AsyncGenerator<T> {
  const open = lanes.map((lane) => ({ batches: lane[Symbol.asyncIterator](), count: 0 }));
  try {
    while (open.length > 0) {
      const lane = open.reduce((least, other) => (other.count < least.count ? other : least));
      const next = await lane.batches.next();
      if (next.done) {
        open.splice(open.indexOf(lane), 1);
      } else {
        lane.count += sizeOf(next.value);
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

/** The files of trips in some paths, of which there must be one. */
async function filesIn(finder: FileFinder, paths: readonly string[]): Promise<FoundFile[]> {
  const [found, skipped, faults] = [finder.found, finder.skipped, finder.faults].map(({ length }) => length);
  await finder.addPaths(paths);
  if (finder.found.length > found) return finder.found.slice(found);
  const reasons = [
    ...finder.faults.slice(faults),
    ...listSkipped(finder.skipped.slice(skipped), (error) => error.message),
  ];
  if (reasons.length === 1) throw new InputError(reasons[0]);
  throw new InputError([`There is no file of trips in ${paths.join(', ')}.`, ...reasons].join('\n  '));
}

function checkFound({ found, skipped }: FileFinder, options: ReadOptions): void {
  const briefly = ({ file, problem }: NotTripsError): string =>
    `Skipped ${file}: ${problem.split(' The columns found')[0]}`;
  for (const line of listSkipped(skipped, briefly)) options.warn?.(line);
  for (const [field, name] of Object.entries(options.columns ?? {}) as [Field, string][]) {
    if (found.some(({ reader: { headers } }) => !headers || chosenColumn(headers, name) >= 0)) continue;
    throw new UsageError(
      `--column ${flagNameOf(field)}: no file has a column ${quoted(name)}. ` +
        `The columns of ${found[0].source.name} are: ${found[0].reader.headers?.map((h) => h.trim()).join(', ')}`,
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
  /** The files of the paths, and then those of each path of corrections. */
  const groups: FoundFile[][] = [];
  try {
    groups.push(paths.length > 0 || corrections.length === 0 ? await filesIn(finder, paths) : []);
    finder.options = { ...options, revision: undefined };
    for (const path of corrections) groups.push(await filesIn(finder, [path]));
    checkFound(finder, options);
    finder.faults.forEach(report);
    lookAlikes = await LookAlikes.of(finder.found, options);
  } catch (error) {
    await finder.close();
    throw error;
  }
  const { found } = finder;
  const timed = found.filter(({ reader }) => reader.statesInstants !== undefined);
  const allBytes = found.reduce((sum, { source }) => sum + source.storedBytes, 0);
  let allDone = 0;

  function tripFileOf(file: FoundFile): TripFile {
    const { name, storedBytes } = file.source;
    const { sides, hasKeys, rowsStandAlone = false, records, batches } = file.reader;
    let done = 0;

    function withProgress(last: boolean): Pass {
      let bytes = 0;
      const advance = (more: number): void => {
        bytes = Math.min(bytes + more, storedBytes);
        allDone += Math.max(0, bytes - done);
        done = Math.max(done, bytes);
      };
      return { advance, last };
    }

    /** Reads the file in one of its two forms, and reports where it breaks off. */
    async function* read<Item>(
      pass: Pass,
      items: (numbering?: Numbering) => AsyncIterable<Item>,
    ): AsyncGenerator<Item> {
      try {
        yield* lookAlikes.numbered(file, items);
      } catch (error) {
        if (!(error instanceof BrokenFileError)) throw error;
        report(error.message);
      }
      pass.advance?.(Infinity);
    }

    async function* recordsOf(pass: Pass): AsyncGenerator<SourceRecord[]> {
      for await (const some of read(pass, (numbering) => records(pass, numbering)))
        if (some.length > 0) yield some;
    }

    async function* batchesOf(pass: Pass, wanted: Wanted): AsyncGenerator<Batch> {
      if (batches) yield* read(pass, (numbering) => batches(pass, wanted, numbering));
      else for await (const some of recordsOf(pass)) yield Batch.of(some);
    }

    return {
      name,
      sides,
      hasKeys,
      storedBytes,
      rowsStandAlone,
      records: (last = false) => recordsOf(withProgress(last)),
      batches: (wanted) => batchesOf(withProgress(true), wanted),
      survey: (wanted) => batchesOf({}, wanted),
    };
  }

  const [files, ...corrected] = groups.map((group) => group.map(tripFileOf));

  async function* lane(sides: string): AsyncGenerator<SourceRecord[]> {
    for (const file of files) if (file.sides.join() === sides) yield* file.records(true);
  }

  return {
    files,
    corrections: corrected,
    unread: finder.skipped
      .filter((error) => !(error instanceof StrayFileError) && TRIP_FILE_NAME.test(error.file))
      .map(({ file }) => file),
    needsZoneIds: found.some(({ reader }) => reader.needsZoneIds),
    needsCoordinates: found.some(({ reader }) => reader.needsCoordinates),
    statesInstants: timed.length > 0 ? timed.every(({ reader }) => reader.statesInstants) : undefined,
    conventions: firstConventions(found.map(({ reader }) => reader.conventions)),
    async *records() {
      yield* lane('ride,fare');
      yield* inStep([lane('ride'), lane('fare')], ({ length }) => length);
    },
    progress: () => (allBytes === 0 ? 0 : allDone / allBytes),
    close: () => finder.close(),
  };
}
