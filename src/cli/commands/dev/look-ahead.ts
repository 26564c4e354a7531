import type { SourceRecord } from '../../../records/source-record.js';
import type { TripInput } from '../../../trip-files/trips.js';

/** The start of an input, read before any of it is stored. */
interface Look {
  records: SourceRecord[];
  /** How much of their files they are, from 0 to 1. */
  share: number;
}

/** A pipe has no size to go by, and may keep a reader waiting. */
export const hasPipe = ({ files }: TripInput): boolean => files.some(({ storedBytes }) => storedBytes === 0);

/** The first records of the files that have rides, or else of the others. None of the files may be a pipe. */
export async function lookAhead(input: TripInput, least = 1): Promise<Look> {
  const withRides = input.files.filter(({ sides }) => sides.includes('ride'));
  const files = withRides.length > 0 ? withRides : input.files;
  const sizeOf = (some: TripInput['files']): number =>
    some.reduce((sum, { storedBytes }) => sum + storedBytes, 0);
  const records: SourceRecord[] = [];
  for (const file of files) {
    for await (const batch of file.records()) {
      for (const record of batch) records.push(record);
      if (records.length >= least)
        return { records, share: (input.progress() * sizeOf(input.files)) / sizeOf(files) };
    }
  }
  return { records, share: 1 };
}

/** The first records of an input with a pipe, and then all of them, which can be read only once. */
export async function peek(
  input: TripInput,
): Promise<{ records: SourceRecord[]; all: AsyncIterable<SourceRecord[]> }> {
  const rest = input.records()[Symbol.asyncIterator]();
  const first = await rest.next();
  async function* all(): AsyncGenerator<SourceRecord[]> {
    for (let next = first; !next.done; next = await rest.next()) yield next.value;
  }
  return { records: first.done ? [] : first.value, all: all() };
}
