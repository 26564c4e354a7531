import { textOf } from '../messages/body.js';
import type { DeadLetter, DeadLetterReason } from './dead-letter.js';
import { digestText } from '../binary/digest.js';
import type { Half, Side, TripKey } from '../trip/records.js';
import { formatTime } from '../time/time.js';
import { formatKey, NO_PICKUP } from '../trip/trip-key.js';
import { decodeJson } from '../binary/bytes.js';

const strictUtf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

function keepBody(body: unknown): Pick<DeadLetter, 'body' | 'encoding'> {
  if (!(body instanceof Uint8Array)) return { body: textOf(body), encoding: 'utf8' };
  try {
    return { body: strictUtf8.decode(body), encoding: 'utf8' };
  } catch {
    return { body: btoa(Array.from(body, (byte) => String.fromCharCode(byte)).join('')), encoding: 'base64' };
  }
}

/** The letter of a message that is rejected as it came. */
export function messageLetter(
  side: Side,
  { reason, detail }: { reason: DeadLetterReason; detail: string },
  body: unknown,
  key: TripKey | undefined,
): DeadLetter {
  return { version: 1, side, reason, detail, ...keepBody(body), ...(key && { key: formatKey(key) }) };
}

export const PRUNED = { reason: 'pruned', detail: 'its window has been pruned' } as const;
const WHY = {
  pruned: PRUNED,
  conflict: { reason: 'conflict', detail: 'a greater version of this record stands' },
  crowded: {
    reason: 'conflict',
    detail: 'its trip id has come with too many pickup times. Give each trip an id of its own',
  },
} as const;

/** The letter of a half of which only a cell's values are left: a conflict's loser, or one that a prune met waiting. */
export function halfLetter(half: Half, why: keyof typeof WHY, names: readonly string[]): DeadLetter {
  const { pickup, byId, ...cab } = half.key;
  const time = pickup === NO_PICKUP ? undefined : formatTime(pickup);
  const values =
    half.side === 'ride'
      ? {
          tripDistanceInMiles: half.centimiles / 100,
          pickupNeighborhood: names[half.pickupPlace],
          dropoffNeighborhood: names[half.dropoffPlace],
        }
      : { fareAmount: half.fareCents / 100, tipAmount: half.tipCents / 100, card: half.card };
  const said = half.void ? { void: true } : values;
  const body = JSON.stringify({
    ...(byId ? { tripId: cab.medallion } : cab),
    pickupTime: time,
    ...said,
    revision: half.revision,
  });
  return messageLetter(half.side, WHY[why], body, half.key);
}

/** What the names of a trip's letters begin with, so that they are found without a search. */
export const keyPrefix = (reason: DeadLetterReason, side: Side, key: string): string =>
  `${reason}/${side}/${digestText(key).slice(0, 16)}`;

/** A name that follows from the content, so that a redelivery stores nothing new. */
export function deadLetterName({ reason, side, key, body, encoding }: DeadLetter): string {
  const content = digestText(`${encoding}:${body}`);
  return key === undefined
    ? `${reason}/${side}/${content}.json`
    : `${keyPrefix(reason, side, key)}${content.slice(0, 16)}.json`;
}

export const decodeLetter = (json: Uint8Array | string, name: string): DeadLetter =>
  decodeJson(json, `the dead letter ${name}`, ['side', 'reason', 'body']);
