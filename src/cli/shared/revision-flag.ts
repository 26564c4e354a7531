import { InvalidArgumentError, Option } from 'commander';
import { UsageError } from '../../domain/errors.js';
import { parseRevision } from '../../domain/messages/revision.js';
import { TimeZone } from '../../domain/time/time-zone.js';
import type { GivenRevision } from '../../domain/trip/edits.js';
import type { TripFile } from '../../trip-files/trips.js';
import { append } from './settings-flags.js';

/**
 * Its value is a revision as a record would have it, since a time's meaning waits for the pipeline's zone. Only a
 * command that reads the cells can give the `next`.
 */
export const revisionOption = (help: string, { next = false } = {}): Option =>
  new Option(`--revision <${next ? 'next|' : ''}number|now>`, help).argParser((given) => {
    const text = given.trim();
    if (next && text.toLowerCase() === 'next') return 'next';
    if (text.toLowerCase() === 'now') return String(Date.now());
    if (text !== '' && !Number.isNaN(parseRevision(text, TimeZone.UTC))) return text;
    throw new InvalidArgumentError(
      `It must be ${next ? 'next, ' : ''}now, a whole number from 0 to 2^53 - 1, or an ISO time.`,
    );
  });

export const givenRevision = (text: string, zone: TimeZone): GivenRevision =>
  text === 'next' ? text : parseRevision(text, zone);

export const correctionsOption = (): Option =>
  new Option(
    '--corrections <path>',
    'records that correct or void trips already read; repeat for later corrections',
  ).argParser(append);

/** A row with no key of its own is keyed by its values, so a corrected one would count beside the wrong one. */
export function requireKeys(files: readonly TripFile[], flag: string): void {
  const keyless = files.find(({ hasKeys }) => !hasKeys);
  if (!keyless) return;
  throw new UsageError(
    `${flag}: ${keyless.name} has no medallions, so a changed row would be another trip and correct none. ` +
      'Replace its whole range with `tipstream load --replace --from TIME --to TIME`, or, if its rows have ids, ' +
      'key them with --column trip_id=NAME, here and wherever they are first read',
  );
}
