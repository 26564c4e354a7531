import { isPruned } from '../../ingest/commit.js';
import { ReadBodies } from '../../ingest/read-bodies.js';
import { PRUNED } from '../../../domain/dead-letters/letters.js';
import type { Arrival } from '../../../domain/cells/merge.js';
import { isOverruled } from '../../../domain/trip/edits.js';
import { editOf, hasId, pickupOf, sideOf } from '../../../domain/trip/packed-trip.js';
import { SIDES, type Side } from '../../../domain/trip/records.js';
import { formatKey, keyOfCab } from '../../../domain/trip/trip-key.js';
import { mapFew } from '../../concurrency.js';
import { ingest } from '../../ingest/ingest.js';
import type { Manifest } from '../../stored/manifest.js';
import type { Uses } from '../../ports/parts.js';
import { readPositions, updatePosition } from '../../stored/positions.js';
import { storedManifest } from '../guards.js';
import { load, type LoadParts } from '../load/load.js';
import { bodyOf, nameOfId, type NamedLetter } from './letters.js';
import { countsOfSide, SUBMITTED } from '../../../domain/progress/position.js';
import { findStored } from '../../stored/stored-trips.js';

export interface Submission {
  letter: NamedLetter;
  /** Takes the place of the letter's own. */
  body?: Uint8Array;
}

export type Submitted = { id: string } & ({ accepted: true; key: string } | { accepted: false; why: string });

const OVERRULED = "overruled: an operator's edit stands over it. Add --revision next to make it stand";

/** The halves that a submission holds, or why it is refused. */
function validate(
  parts: Uses<'bodyReader' | 'knownCabs' | 'rules'>,
  manifest: Manifest,
  { letter, body }: Submission,
): Arrival[] | string {
  const why = ({ reason, detail }: Pick<NamedLetter, 'reason' | 'detail'>): string => `${reason}: ${detail}`;
  // Its body has only the compared values, so as a message it would mean another record than it was.
  if (letter.reason === 'conflict') return why(letter);
  const { accepted, rejected } = new ReadBodies(parts, letter.side, [body ?? bodyOf(letter)]);
  if (rejected.length > 0)
    return why(rejected.find(({ record }) => record.side === letter.side) ?? rejected[0]);
  if (accepted.length === 0) return 'malformed: the body holds no record';
  return accepted.some((half) => isPruned(half, manifest)) ? why(PRUNED) : accepted;
}

/** These would lose their letters and change nothing. */
async function underEdits(parts: LoadParts, halves: readonly Arrival[]): Promise<Set<Arrival>> {
  const stored = await findStored(parts, halves);
  return new Set(
    halves.filter((half, index) => {
      const side = sideOf(half.words, half.at);
      const trip = stored[index];
      return trip && editOf(trip.words, trip.at, side) > 0 && isOverruled(side, half, trip);
    }),
  );
}

/**
 * Takes back the first reading of records that were read again, so that each moves from its reason to
 * the trips and `read` stays the number of hub positions. If this is never reached, a record merely
 * counts as sent twice, and the accounting still adds up.
 */
async function withdraw(
  parts: Uses<'clock' | 'state'>,
  side: Side,
  letters: readonly NamedLetter[],
): Promise<void> {
  await updatePosition(parts, { side, partition: SUBMITTED }, async (own) => {
    if (!own) return undefined;
    const all = await readPositions(parts);
    const others = countsOfSide(
      all.filter((each) => each.side !== side || each.partition !== SUBMITTED),
      side,
    );
    for (const { reason } of letters) {
      if (others.reduce((sum, { rejected }) => sum + rejected[reason], own.rejected[reason]) <= 0) continue;
      own.rejected[reason]--;
      own.read--;
    }
    return own;
  });
}

/**
 * Sends the bodies that are now acceptable the way of any event, or `asEdits` of what is stored, and then removes
 * their letters. The others keep their letters as they were. It is harmless to do again after a failure.
 */
export async function submit(
  parts: LoadParts,
  submissions: readonly Submission[],
  dryRun: boolean,
  { asEdits = false } = {},
): Promise<Submitted[]> {
  const manifest = await storedManifest(parts);
  const records = submissions.map((submission) => validate(parts, manifest, submission));
  const halves = records.filter((record) => typeof record !== 'string').flat();
  const overruled = await underEdits(parts, asEdits ? [] : halves);
  const outcomes = records.map((record, index): Submitted => {
    const { id } = submissions[index].letter;
    if (typeof record === 'string') return { id, accepted: false, why: record };
    if (record.every((half) => overruled.has(half))) return { id, accepted: false, why: OVERRULED };
    const [{ cab, words, at }] = record;
    return { id, accepted: true, key: formatKey(keyOfCab(cab, pickupOf(words, at), hasId(words, at))) };
  });
  if (dryRun) return outcomes;
  if (asEdits) {
    const batch = { arrivals: halves, through: Infinity, fraction: 1 };
    await load(parts, { batches: () => [batch], letters: () => [] }, undefined, { asEdits });
  }
  // The ride and the fare of a whole trip have a letter each, with one body.
  const sent = new Set<string>();
  for (const side of SIDES) {
    const own = submissions.filter(({ letter }, index) => letter.side === side && outcomes[index].accepted);
    if (own.length === 0) continue;
    const enqueuedMs = parts.clock.nowMs();
    const unsent = own.filter(({ letter, body }) => body ?? !sent.has(letter.body));
    for (const { letter } of own) sent.add(letter.body);
    const events = unsent.map(({ letter, body }) => ({
      body: body ?? bodyOf(letter),
      sequenceNumber: undefined,
      enqueuedMs,
    }));
    if (!asEdits) await ingest(parts, { side, partition: SUBMITTED, events });
    const letters = [...new Map(own.map(({ letter }) => [letter.id, letter])).values()];
    await mapFew(letters, ({ id }) => parts.deadLetters.remove(nameOfId(id)));
    await withdraw(parts, side, letters);
  }
  return outcomes;
}
