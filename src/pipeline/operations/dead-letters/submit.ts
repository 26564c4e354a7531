import { decode } from '../../../domain/messages/decode.js';
import { PRUNED } from '../../../domain/dead-letters/letters.js';
import { isRejection, SIDES, type Side } from '../../../domain/trip/records.js';
import { formatKey } from '../../../domain/trip/trip-key.js';
import { mapFew } from '../../concurrency.js';
import { ingest } from '../../ingest/ingest.js';
import type { Manifest } from '../../stored/manifest.js';
import type { Pages, Uses } from '../../ports/parts.js';
import { readPositions, updatePosition } from '../../stored/positions.js';
import { storedManifest } from '../guards.js';
import { bodyOf, nameOfId, type NamedLetter } from './letters.js';
import { SUBMITTED } from '../../../domain/progress/position.js';

type SubmitParts = Uses<
  | Pages
  | 'clock'
  | 'closedCache'
  | 'deadLetters'
  | 'liveBreaker'
  | 'pageCapacity'
  | 'sealedPages'
  | 'pins'
  | 'results'
  | 'rules'
  | 'settings'
  | 'telemetry'
  | 'warn'
  | 'windowing'
>;

export interface Submission {
  letter: NamedLetter;
  /** Takes the place of the letter's own. */
  body?: Uint8Array;
}

export type Submitted = { id: string } & ({ accepted: true; key: string } | { accepted: false; why: string });

function validate(parts: Uses<'rules'>, { prunedBefore }: Manifest, { letter, body }: Submission): Submitted {
  const { id, side } = letter;
  const refused = ({ reason, detail }: Pick<NamedLetter, 'reason' | 'detail'>): Submitted => ({
    id,
    accepted: false,
    why: `${reason}: ${detail}`,
  });
  // Its body has only the compared values, so as a message it would mean another record than it was.
  if (letter.reason === 'conflict') return refused(letter);
  const decoded = decode(side, body ?? bodyOf(letter), parts.rules);
  if (isRejection(decoded)) return refused(decoded);
  if (decoded.key.pickup < (prunedBefore ?? -Infinity)) return refused(PRUNED);
  return { id, accepted: true, key: formatKey(decoded.key) };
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
    const others = (await readPositions(parts)).filter(
      (each) => each.side === side && each.partition !== SUBMITTED,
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
 * Sends the bodies that are now acceptable the way of any event, and then removes their letters. The
 * others keep their letters as they were. It is harmless to do again after a failure.
 */
export async function submit(
  parts: SubmitParts,
  submissions: readonly Submission[],
  dryRun: boolean,
): Promise<Submitted[]> {
  const manifest = await storedManifest(parts);
  const outcomes = submissions.map((submission) => validate(parts, manifest, submission));
  if (dryRun) return outcomes;
  for (const side of SIDES) {
    const own = submissions.filter(({ letter }, index) => letter.side === side && outcomes[index].accepted);
    if (own.length === 0) continue;
    const enqueuedMs = parts.clock.nowMs();
    const events = own.map(({ letter, body }) => ({
      body: body ?? bodyOf(letter),
      sequenceNumber: undefined,
      enqueuedMs,
    }));
    await ingest(parts, { side, partition: SUBMITTED, events });
    const letters = [...new Map(own.map(({ letter }) => [letter.id, letter])).values()];
    await mapFew(letters, ({ id }) => parts.deadLetters.remove(nameOfId(id)));
    await withdraw(parts, side, letters);
  }
  return outcomes;
}
