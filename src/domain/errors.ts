import { withoutSecrets } from './secrets.js';

/** A fault with a message written for the user. The command line prints it without a stack trace. */
export class TipstreamError extends Error {
  constructor(message: string, options?: ErrorOptions) {
    super(withoutSecrets(message), options);
    this.name = new.target.name;
  }
}

/** A wrong call: the command line exits with 2. */
export class UsageError extends TipstreamError {}

/** A setting that is wrong, or that disagrees with what the stores were made with. */
export class SettingError extends UsageError {
  constructor(
    readonly setting: string,
    readonly problem: string,
  ) {
    super(`${setting}: ${problem}`);
  }
}

/** A file that cannot be read as trips or boundaries. A single bad record is a `Rejection` instead. */
export class InputError extends TipstreamError {}

/** A store or hub that failed or did not answer in time. A write that ends so may still land. */
export class StoreError extends TipstreamError {}

/** Stored bytes that are damaged, or that a newer release wrote. */
export class FormatError extends TipstreamError {}

/** Stored bytes that are damaged. Unlike those of a newer release, a restore may replace them. */
export class DamageError extends FormatError {
  constructor(what: string, why: string, options?: ErrorOptions) {
    super(`${what} is damaged: ${why}`, options);
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** For a promise's `catch`: handles the errors of one kind, or passes over them, and throws any other. */
export const only =
  <Kind extends Error, Value = undefined>(
    kind: new (...args: never[]) => Kind,
    handle?: (error: Kind) => Value,
  ) =>
  (error: unknown): Value => {
    if (error instanceof kind) return handle?.(error) as Value;
    throw error;
  };
