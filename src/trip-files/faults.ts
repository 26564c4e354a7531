import { InputError } from '../domain/errors.js';

/** A file that is something other than trips. In a folder or an archive it is skipped; named alone, it is an error. */
export class NotTripsError extends InputError {
  constructor(
    readonly file: string,
    readonly problem: string,
  ) {
    super(`${file}: ${problem}`);
  }
}

/** A file with nothing in it, which is skipped wherever there are others. */
export class EmptyFileError extends NotTripsError {
  constructor(file: string) {
    super(file, 'it is empty');
  }
}

/** A file that its table does not count among its current parts. */
export class StrayFileError extends NotTripsError {}

/** A file that cannot be read past some point. What came before it is good. */
export class BrokenFileError extends InputError {}

/** What comes before any break. The reading of the rows itself will come to the break, and report it. */
export async function* beforeBreak<Item>(items: AsyncIterable<Item>): AsyncGenerator<Item> {
  try {
    yield* items;
  } catch (error) {
    if (!(error instanceof BrokenFileError)) throw error;
  }
}

export { quoted } from '../records/faults.js';
