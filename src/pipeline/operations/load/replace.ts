// `load --replace`: makes a range of the cells say what some files say.
import { TripSet, type OnConflict } from '../../../domain/cells/trip-set.js';
import type { DeadLetter } from '../../../domain/dead-letters/dead-letter.js';
import { halfLetter } from '../../../domain/dead-letters/letters.js';
import { UsageError } from '../../../domain/errors.js';
import type { Arrival } from '../../../domain/cells/merge.js';
import { overlap } from '../../../domain/time/spans.js';
import { formatTime, type Span } from '../../../domain/time/time.js';
import { giveRevision, saysTheSame, type GivenRevision, type PackedAt } from '../../../domain/trip/edits.js';
import {
  BITS,
  hasId,
  hasSide,
  hasVoidHalf,
  isCounted,
  isVoid,
  isWaiting,
  pickupOf,
  revisionOf,
  sideOf,
  unpackHalf,
  WORDS,
} from '../../../domain/trip/packed-trip.js';
import { SIDES, type Side } from '../../../domain/trip/records.js';
import { monthOfStray } from '../../../domain/trip/strays.js';
import { keyOfCab } from '../../../domain/trip/trip-key.js';
import { CAPS } from '../../caps.js';
import type { Routed } from '../../ingest/merge-cells.js';
import { scanPages, sliceOf, type StoredPage } from '../../stored/cells.js';
import { readManifest } from '../../stored/manifest.js';
import { UndoLog } from '../../stored/replacements.js';
import { Loader, type LoadBatch, type Loaded, type LoadParts, type Staged } from './load.js';
import { voidsOf, findStored, slicesOf, tripsOf, type StoredTrip } from '../../stored/stored-trips.js';
import { Entries, headOf, type Keyed } from '../../../domain/cells/entries.js';

export interface Replacement {
  /** Its batches hold no record outside the range. */
  staged: Staged;
  range: Span;
  revision: GivenRevision;
  /** The sides that the files hold. A key that they have keeps its stored half of any other side. */
  sides: readonly Side[];
}

/**
 * How many trips a replacement adds, changes, leaves as they were and voids. The `unmatched` keys of the files
 * will lack a half. One of those that counted before is also among the voided. `strays` came in the file of
 * another month, and are left alone.
 */
export type Changes = Record<'added' | 'changed' | 'unchanged' | 'voided' | 'unmatched' | 'strays', number>;

/** The versions that stand among the files' own, as in a replay. */
interface Joined {
  trips: TripSet;
  cabs: Uint8Array[];
  letters: DeadLetter[];
  /** Halves that lost to another of the files, and have no letter. */
  repeated: Record<Side, number>;
}

interface Step extends Omit<LoadBatch, 'arrivals'> {
  files: Joined;
  /** Whether the files have a stored trip's id, at whatever pickup. */
  hasIdOf(stored: Keyed): boolean;
  pages: AsyncIterable<StoredPage>;
  /** Whether a stored trip is the replacement's to change. A `stray` of another month's file is not. */
  scopeOf(stored: PackedAt, isInFiles: boolean): 'inside' | 'stray' | 'outside';
}

function join(arrivals: readonly Arrival[], names: readonly string[]): Joined {
  const joined: Joined = { trips: new TripSet(), cabs: [], letters: [], repeated: { ride: 0, fare: 0 } };
  const { trips, cabs, letters, repeated } = joined;
  let index = -1;
  const onConflict: OnConflict = (side, words, at) => {
    const loser = unpackHalf(words, at, side, keyOfCab(cabs[index], pickupOf(words, at)));
    letters.push(halfLetter(loser, 'conflict', names));
    repeated[side]--;
  };
  const entries = new Entries(undefined, Infinity);
  for (const arrival of arrivals) {
    const side = sideOf(arrival.words, arrival.at);
    if (hasId(arrival.words, arrival.at)) {
      repeated[side]++;
      entries.merge(arrival, (loser, _, why) => {
        letters.push(halfLetter(loser, why, names));
        repeated[side]--;
      });
      continue;
    }
    index = trips.find(arrival.words, arrival.at);
    if (index < 0) {
      cabs[trips.add(arrival, arrival.at)] = arrival.cab;
      continue;
    }
    if (hasSide(trips.words, index * WORDS, side)) repeated[side]++;
    trips.merge(index, arrival, arrival.at, onConflict);
  }
  for (const head of entries.heads()) {
    const trip = entries.tripOf(head) as Arrival;
    cabs[trips.add(trip, 0)] = trip.cab;
    for (const side of SIDES) if (hasSide(trip.words, 0, side)) repeated[side]--;
  }
  return joined;
}

async function* pagesOf(parts: LoadParts, slices: readonly Span[]): AsyncGenerator<StoredPage> {
  for (const span of slices) yield* scanPages(parts, span);
}

/**
 * When a whole month is replaced, so is each stored stray of that month's file for which the files have a stray
 * of the same second. Any other record outside the range is skipped: it may be stored as part of its own month.
 */
async function stepOfStrays(
  parts: LoadParts,
  { staged, range }: Replacement,
): Promise<Omit<Step, 'hasIdOf'>> {
  const strays = staged.strays?.() ?? [];
  const isOwn = ({ words, at }: PackedAt): boolean => {
    const month = monthOfStray(words, at, parts.settings.zone);
    return month !== undefined && month.start >= range.start && month.end <= range.end;
  };
  const secondOf = ({ words, at }: PackedAt): number => pickupOf(words, at);
  const stored = new Set<number>();
  for await (const page of pagesOf(parts, slicesOf(parts, strays)))
    for (const trip of tripsOf(page).filter(isOwn)) stored.add(secondOf(trip));
  const wanted = strays.filter((stray) => stored.has(secondOf(stray)));
  const seconds = new Set(wanted.map(secondOf));
  return {
    through: -Infinity,
    fraction: 0,
    files: join(wanted, parts.locator.names),
    pages: pagesOf(parts, slicesOf(parts, wanted)),
    scopeOf: (trip, isInFiles) =>
      isInFiles || (seconds.has(secondOf(trip)) && isOwn(trip)) ? 'inside' : 'outside',
  };
}

/** Goes through the range in order: each batch of the files, with the stored pages up to the next. */
async function* stepsOf(parts: LoadParts, replacement: Replacement): AsyncGenerator<Step> {
  const { staged, range } = replacement;
  const replaced = [range, ...(staged.months ?? [])];
  const scopeOf: Step['scopeOf'] = ({ words, at }, isInFiles) => {
    const pickup = pickupOf(words, at);
    if (pickup < range.start || pickup >= range.end) return 'outside';
    const month = isInFiles ? undefined : monthOfStray(words, at, parts.settings.zone);
    return month && !replaced.some((span) => overlap(span, month)) ? 'stray' : 'inside';
  };
  const ids = new TripSet(undefined, undefined, BITS + 1);
  const hasIdOf: Step['hasIdOf'] = (trip) => ids.find(headOf(trip), 0) >= 0;
  for (const { arrivals } of staged.hasIds ? staged.batches() : []) {
    for (const each of arrivals)
      if (hasId(each.words, each.at) && !hasIdOf(each)) ids.add({ words: headOf(each), texts: ids.texts }, 0);
  }
  let start = sliceOf(range.start, parts.settings.sliceSeconds);
  const stepOf = ({ arrivals, through, fraction }: LoadBatch): Step => {
    const slices = { start, end: (start = Math.max(start, Math.min(through, range.end))) };
    const files = join(arrivals, parts.locator.names);
    return { through, fraction, files, pages: scanPages(parts, slices), scopeOf, hasIdOf };
  };
  yield { ...(await stepOfStrays(parts, replacement)), hasIdOf };
  for (const batch of staged.batches()) yield stepOf(batch);
  if (start < range.end) yield stepOf({ arrivals: [], through: Infinity, fraction: 1 });
}

/** A stored trip, and what becomes of it. */
interface Met {
  stored: StoredTrip;
  /** The trip of the files with its key. */
  own: PackedAt | undefined;
  toVoid: readonly Side[];
  isStray: boolean;
}

function metOf(stored: StoredTrip, own: PackedAt | undefined, sides: readonly Side[], isStray = false): Met {
  const lacking = own ? sides.filter((side) => !hasSide(own.words, own.at, side)) : SIDES;
  const toVoid = isStray ? [] : lacking.filter((side) => hasSide(stored.words, stored.at, side));
  return { stored, own, isStray, toVoid };
}

function* meetIn(page: StoredPage, step: Step, sides: readonly Side[]): Generator<Met> {
  const files = step.files.trips;
  for (const stored of tripsOf(page)) {
    const { words, at } = stored;
    const index = files.find(words, at);
    if (index >= 0 && hasId(files.words, index * WORDS)) continue;
    // A void ride with an id may only show that its trip has moved.
    if (hasId(words, at) && (isVoid(words, at, 'ride') || step.hasIdOf(stored))) continue;
    const scope = step.scopeOf(stored, index >= 0);
    const own = index < 0 ? undefined : { words: files.words, texts: files.texts, at: index * WORDS };
    if (scope !== 'outside') yield metOf(stored, own, sides, scope === 'stray');
  }
}

/** The stored trips that a step changes or leaves: those with the ids of its files, wherever they lie, and its pages'. */
async function* meet(parts: LoadParts, step: Step, sides: readonly Side[]): AsyncGenerator<Iterable<Met>> {
  const { trips, cabs } = step.files;
  const { words, texts } = trips;
  const byId = cabs.flatMap((cab, index) =>
    hasId(words, index * WORDS) ? { words, texts, cab, at: index * WORDS } : [],
  );
  yield (await findStored(parts, byId)).flatMap((stored, index) =>
    stored ? metOf(stored, byId[index], sides) : [],
  );
  for await (const page of step.pages) yield meetIn(page, step, sides);
}

/** A pruned range has no cells, so nothing in it could be voided. */
export async function checkNotPruned(parts: LoadParts, range: Span): Promise<void> {
  const prunedBefore = (await readManifest(parts))?.prunedBefore ?? -Infinity;
  if (range.start >= prunedBefore) return;
  const edge = formatTime(prunedBefore);
  throw new UsageError(`time before ${edge} is pruned, and cannot be replaced. Give --from ${edge} or later`);
}

/** The count that a stored trip adds to, if any. */
function changeOf({ stored, own, toVoid, isStray }: Met): keyof Changes | undefined {
  const { words, at } = stored;
  if (!own) return hasVoidHalf(words, at) ? undefined : isStray ? 'strays' : 'voided';
  const brought = SIDES.filter((side) => hasSide(own.words, own.at, side));
  const willStand = (side: Side): boolean =>
    brought.includes(side)
      ? !isVoid(own.words, own.at, side)
      : hasSide(words, at, side) && !isVoid(words, at, side) && !toVoid.includes(side);
  if (!SIDES.every(willStand)) return isCounted(words, at) ? 'voided' : undefined;
  if (!isCounted(words, at)) return 'added';
  return brought.every((side) => saysTheSame(side, own, stored)) ? 'unchanged' : 'changed';
}

/** A stored half may have the replacement's very revision only if it is what that writes, as after an earlier run. */
function revisionToExceed({ stored, own, toVoid, isStray }: Met, side: Side, given: number): number {
  if (isStray || !hasSide(stored.words, stored.at, side)) return -1;
  const isWritten = toVoid.includes(side)
    ? isVoid(stored.words, stored.at, side)
    : own !== undefined && saysTheSame(side, own, stored);
  const revision = revisionOf(stored.words, stored.at, side);
  return isWritten && revision === given ? -1 : revision;
}

/** What `replace` would change. It writes nothing, and throws unless a numbered revision exceeds all in the range. */
export async function planReplace(
  parts: LoadParts,
  replacement: Replacement,
  onProgress: (fraction: number) => void = () => undefined,
): Promise<Changes> {
  const { range, revision } = replacement;
  await checkNotPruned(parts, range);
  const changes: Changes = { added: 0, changed: 0, unchanged: 0, voided: 0, unmatched: 0, strays: 0 };
  let highest = -1;
  for await (const step of stepsOf(parts, replacement)) {
    const { files, fraction } = step;
    const { words, size } = files.trips;
    // Each key of the files is taken to be new, until it is found among the stored ones.
    function countAsNew(at: number, count: 1 | -1): void {
      if (isCounted(words, at)) changes.added += count;
      else if (isWaiting(words, at)) changes.unmatched += count;
    }
    for (let index = 0; index < size; index++) countAsNew(index * WORDS, 1);
    for await (const some of meet(parts, step, replacement.sides)) {
      for (const met of some) {
        const change = changeOf(met);
        if (change) changes[change]++;
        if (met.own) countAsNew(met.own.at, -1);
        if (met.own && (change ?? 'voided') === 'voided' && isWaiting(words, met.own.at)) changes.unmatched++;
        if (revision !== 'next')
          highest = Math.max(highest, ...SIDES.map((side) => revisionToExceed(met, side, revision)));
      }
    }
    onProgress(fraction);
  }
  if (revision === 'next' || highest < revision) return changes;
  throw new UsageError(
    `the range holds a record of revision ${highest}, which revision ${revision} does not exceed. ` +
      `Nothing was changed. Give a --revision above ${highest}, or leave it out`,
  );
}

/** How many trips of the files will count. */
export const broughtBy = ({ added, changed, unchanged }: Changes): number => added + changed + unchanged;

/** Files that void over twice what they bring are most likely the wrong ones, or given with the wrong range. */
export const voidsTooMany = (changes: Changes): boolean => changes.voided > 2 * broughtBy(changes);

/**
 * Loads the files, and voids what else it finds in the range. The caller has run `planReplace`. `undo` is the
 * number by which it can be taken back, unless it changed nothing.
 */
export async function replace(
  parts: LoadParts,
  replacement: Replacement,
  onProgress: (fraction: number) => void = () => undefined,
): Promise<Loaded & { undo: number | null }> {
  const { revision, staged } = replacement;
  const loader = await Loader.open(parts);
  const log = await UndoLog.open(parts, replacement.range, staged.digest);
  const items: Routed[] = [];
  function add(item: Routed, stored?: StoredTrip): void {
    const sides = SIDES.filter((side) => hasSide(item.words, item.at, side));
    for (const side of sides) giveRevision(side, item, revision, stored);
    if (!stored || !sides.every((side) => saysTheSame(side, item, stored))) log.add(stored, item);
    items.push(item);
  }
  async function store(through: number): Promise<void> {
    // What a write overwrites is kept before that write.
    await log.save();
    await loader.store(items.splice(0), through);
  }
  for await (const step of stepsOf(parts, replacement)) {
    const { files, through, fraction } = step;
    const { words, texts } = files.trips;
    const unmet = new Map(files.cabs.map((cab, index) => [index * WORDS, cab]));
    for await (const some of meet(parts, step, replacement.sides)) {
      for (const { stored, own, toVoid } of some) {
        if (toVoid.length > 0) add(voidsOf(stored, toVoid), stored);
        if (!own) continue;
        add({ ...own, cab: unmet.get(own.at), shard: stored.shard }, stored);
        unmet.delete(own.at);
      }
      if (items.length >= CAPS.halvesLoaded) await store(-Infinity);
    }
    for (const [at, cab] of unmet) add({ cab, words, texts, at });
    await store(through);
    await loader.reject(files.letters);
    for (const side of SIDES) await loader.count(side, { read: files.repeated[side] });
    onProgress(fraction);
  }
  for (const letters of staged.letters()) await loader.reject(letters);
  return { ...(await loader.finish()), undo: await log.finish() };
}
