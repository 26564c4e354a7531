import { leftOutOf, rejectedOf, type LeftOut, type Rejected } from '../../domain/progress/left-out.js';
import type { Summary } from '../../domain/progress/summary.js';
import { FormatError, only } from '../../domain/errors.js';
import { TimeZone } from '../../domain/time/time-zone.js';
import { SIDES, type Rejection, type Side } from '../../domain/trip/records.js';
import { parseKey } from '../../domain/trip/trip-key.js';
import { mapFew } from '../concurrency.js';
import type { Pages, Uses } from '../ports/parts.js';
import { readManifest } from '../stored/manifest.js';
import { findTrip } from './waiting.js';
import { standingKey } from '../../domain/cells/entries.js';

type LeftOutParts = Uses<Pages | 'clock' | 'deadLetters' | 'leftOutSearch' | 'settings'>;
type Search = NonNullable<LeftOutParts['leftOutSearch']['last']>;

const REASONS: readonly Rejection['reason'][] = ['malformed', 'implausible'];

/** Of each side and reason. Letters are named by digests, so these are a fair sample of any more. */
const MOST_LETTERS = 500;
const KEPT_MS = 60_000;
/** While events come, the search takes at most one part in this many of the time. */
const REST = 20;

async function readRejected({ deadLetters }: LeftOutParts, name: string): Promise<Rejected | undefined> {
  // `tipstream dead-letters` tells of a damaged letter.
  const letter = await deadLetters.get(name).catch(only(FormatError));
  if (letter?.reason !== 'malformed' && letter?.reason !== 'implausible') return undefined;
  return rejectedOf(letter.side, { reason: letter.reason, detail: letter.detail }, letter.key);
}

async function search(parts: LeftOutParts, summary: Summary): Promise<Search> {
  const { clock, deadLetters, leftOutSearch } = parts;
  const startMs = clock.nowMs();
  const names: string[] = [];
  const unread: Record<Side, number> = { ride: 0, fare: 0 };
  for (const side of SIDES) {
    for (const reason of REASONS) {
      const count = summary[`${side}s`][reason];
      let listed = 0;
      for await (const name of count > 0 ? deadLetters.names(`${reason}/${side}/`) : []) {
        if (++listed > MOST_LETTERS) break;
        names.push(name);
      }
      if (listed > MOST_LETTERS) unread[side] += Math.max(0, count - MOST_LETTERS);
    }
  }
  const prunedBefore = (await readManifest(parts))?.prunedBefore ?? -Infinity;
  const letters: Search['letters'] = new Map();
  const trips: Search['trips'] = new Map();
  await mapFew(names, async (name) => {
    const record = leftOutSearch.last?.letters.get(name) ?? (await readRejected(parts, name));
    const key = record?.key === undefined ? undefined : parseKey(record.key, TimeZone.UTC);
    // The cells of a pruned time are gone, so they cannot tell what became of the trip.
    if (!record || (key && !key.byId && key.pickup < prunedBefore)) return;
    const trip = key && (await findTrip(parts, key));
    if (key && !standingKey(key, trip)) return;
    letters.set(name, record);
    if (record.key) trips.set(record.key, trip?.words);
  });
  const atMs = clock.nowMs();
  return { letters, trips, unread, summary: JSON.stringify(summary), atMs, tookMs: atMs - startMs };
}

/**
 * Holds the dead letters against the cells. That reads much, so while a summary changes, what was found
 * is used for a while, unless the input has `ended`.
 */
export async function readLeftOut(parts: LeftOutParts, summary: Summary, ended = true): Promise<LeftOut> {
  let { last } = parts.leftOutSearch;
  const changed = last?.summary !== JSON.stringify(summary);
  const keptMs = !changed ? KEPT_MS : ended ? 0 : REST * (last?.tookMs ?? 0);
  if (!last || parts.clock.nowMs() >= last.atMs + keptMs) {
    last = await search(parts, summary);
    parts.leftOutSearch.last = last;
  }
  const { letters, trips, unread } = last;
  const rejected = [...letters].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, record]) => record);
  return leftOutOf(summary, { rejected, tripOf: (key) => trips.get(key), unread });
}
