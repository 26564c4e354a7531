// `load --replace`: makes a range of the cells say what some files say, by one revision above all that is there.
import { TripSet, type OnConflict } from '../../../domain/cells/trip-set.js';
import type { DeadLetter } from '../../../domain/dead-letters/dead-letter.js';
import { halfLetter } from '../../../domain/dead-letters/letters.js';
import { UsageError } from '../../../domain/errors.js';
import type { Arrival } from '../../../domain/messages/arrivals.js';
import { formatTime, type Span } from '../../../domain/time/time.js';
import { fieldsOf } from '../../../domain/trip/packed-fields.js';
import {
  hasSide,
  hasVoidHalf,
  isCounted,
  isVoid,
  isWaiting,
  packVersion,
  packVoids,
  pickupOf,
  revisionOf,
  sideOf,
  unpackHalf,
  WORDS,
} from '../../../domain/trip/packed-trip.js';
import { SIDES, type Side } from '../../../domain/trip/records.js';
import { keyOfCab } from '../../../domain/trip/trip-key.js';
import { compareVersions, type Packed } from '../../../domain/trip/versions.js';
import { CAPS } from '../../caps.js';
import type { Routed } from '../../ingest/merge-cells.js';
import { scanPages, sliceOf, type StoredPage } from '../../stored/cells.js';
import { readManifest } from '../../stored/manifest.js';
import { Loader, type LoadBatch, type Loaded, type LoadParts, type Staged } from './load.js';

export interface Replacement {
  /** Holds no record outside the range. */
  staged: Staged;
  range: Span;
  revision: number;
  /** The sides that the files hold. A key that they have keeps its stored half of any other side. */
  sides: readonly Side[];
}

/**
 * How many trips a replacement adds, changes, leaves as they were and voids. The `unmatched` keys of the files
 * will lack a half. One of those that counted before is also among the voided.
 */
export type Changes = Record<'added' | 'changed' | 'unchanged' | 'voided' | 'unmatched', number>;

/** The versions that stand among the files' own, as in a replay. */
interface Joined {
  trips: TripSet;
  cabs: Uint8Array[];
  letters: DeadLetter[];
  /** Halves that lost to another of the files, and have no letter. */
  repeated: Record<Side, number>;
}

type Step = Omit<LoadBatch, 'arrivals'> & { files: Joined; pages: AsyncIterable<StoredPage> };

const FIELDS = { ride: fieldsOf('ride'), fare: fieldsOf('fare') };

function join(arrivals: readonly Arrival[], names: readonly string[]): Joined {
  const joined: Joined = { trips: new TripSet(), cabs: [], letters: [], repeated: { ride: 0, fare: 0 } };
  const { trips, cabs, letters, repeated } = joined;
  let index = -1;
  const onConflict: OnConflict = (side, words, at) => {
    const loser = unpackHalf(words, at, side, keyOfCab(cabs[index], pickupOf(words, at)));
    letters.push(halfLetter(loser, 'conflict', names));
    repeated[side]--;
  };
  for (const arrival of arrivals) {
    const side = sideOf(arrival.words, arrival.at);
    index = trips.find(arrival.words, arrival.at);
    if (index < 0) {
      cabs[trips.add(arrival, arrival.at)] = arrival.cab;
      continue;
    }
    if (hasSide(trips.words, index * WORDS, side)) repeated[side]++;
    trips.merge(index, arrival, arrival.at, onConflict);
  }
  return joined;
}

function setRevision(words: Int32Array, at: number, side: Side, revision: number): void {
  packVersion(side, revision, isVoid(words, at, side), words, at);
}

/** Goes through the range in order: each batch of the files, with the stored pages up to the next. */
function* stepsOf(parts: LoadParts, { staged, range }: Replacement): Generator<Step> {
  let start = sliceOf(range.start, parts.settings.sliceSeconds);
  const stepOf = ({ arrivals, through, fraction }: LoadBatch): Step => {
    const slices = { start, end: (start = Math.min(through, range.end)) };
    return {
      through,
      fraction,
      files: join(arrivals, parts.locator.names),
      pages: scanPages(parts, slices),
    };
  };
  for (const batch of staged.batches()) yield stepOf(batch);
  if (start < range.end) yield stepOf({ arrivals: [], through: Infinity, fraction: 1 });
}

/** Tells of each stored key in the range: where it is, where the files have it or -1, and which halves must go. */
function eachKey(
  { words, size }: TripSet,
  files: TripSet,
  { range, sides }: Replacement,
  visit: (at: number, fileAt: number, toVoid: readonly Side[]) => void,
): void {
  for (let at = 0; at < size * WORDS; at += WORDS) {
    const pickup = pickupOf(words, at);
    if (pickup < range.start || pickup >= range.end) continue;
    const fileAt = files.find(words, at) * WORDS;
    if (fileAt < 0) visit(at, -1, SIDES);
    else
      visit(
        at,
        fileAt,
        sides.filter((side) => hasSide(words, at, side) && !hasSide(files.words, fileAt, side)),
      );
  }
}

/** Whether a half of the files is the stored one, but for its revision, which this overwrites. */
function isStored(side: Side, files: Packed, fileAt: number, stored: Packed, at: number): boolean {
  if (!hasSide(stored.words, at, side) || !hasSide(files.words, fileAt, side)) return false;
  setRevision(files.words, fileAt, side, revisionOf(stored.words, at, side));
  return compareVersions(side, files, fileAt, stored, at, FIELDS[side]) === 0;
}

/** A pruned range has no cells, so nothing in it could be voided. */
export async function checkNotPruned(parts: LoadParts, range: Span): Promise<void> {
  const prunedBefore = (await readManifest(parts))?.prunedBefore ?? -Infinity;
  if (range.start >= prunedBefore) return;
  const edge = formatTime(prunedBefore);
  throw new UsageError(`time before ${edge} is pruned, and cannot be replaced. Give --from ${edge} or later`);
}

/**
 * What `replace` would change. It writes nothing, and throws unless the revision exceeds all in the range.
 * A stored half may have that very revision only if it is what this replacement writes, as after an earlier run.
 */
export async function planReplace(
  parts: LoadParts,
  replacement: Replacement,
  onProgress: (fraction: number) => void = () => undefined,
): Promise<Changes> {
  await checkNotPruned(parts, replacement.range);
  const changes: Changes = { added: 0, changed: 0, unchanged: 0, voided: 0, unmatched: 0 };
  let highest = -1;
  for (const { files, pages, fraction } of stepsOf(parts, replacement)) {
    const own = files.trips.words;
    // Each key of the files is taken to be new, until it is found among the stored ones.
    function countAsNew(fileAt: number, count: 1 | -1): void {
      if (isCounted(own, fileAt)) changes.added += count;
      else if (isWaiting(own, fileAt)) changes.unmatched += count;
    }
    for (let index = 0; index < files.trips.size; index++) countAsNew(index * WORDS, 1);
    for await (const { page } of pages) {
      const { words } = page.trips;
      eachKey(page.trips, files.trips, replacement, (at, fileAt, toVoid) => {
        let differs = false;
        for (const side of SIDES) {
          const isWritten = toVoid.includes(side) || hasSide(own, fileAt, side);
          const isSame = toVoid.includes(side)
            ? isVoid(words, at, side)
            : isStored(side, files.trips, fileAt, page.trips, at);
          differs ||= isWritten && !isSame;
          const revision = hasSide(words, at, side) ? revisionOf(words, at, side) : -1;
          if (!isSame || revision !== replacement.revision) highest = Math.max(highest, revision);
        }
        if (fileAt < 0) {
          if (!hasVoidHalf(words, at)) changes.voided++;
          return;
        }
        countAsNew(fileAt, -1);
        const willStand = (side: Side): boolean =>
          hasSide(own, fileAt, side)
            ? !isVoid(own, fileAt, side)
            : hasSide(words, at, side) && !isVoid(words, at, side) && !toVoid.includes(side);
        if (SIDES.every(willStand)) {
          changes[!isCounted(words, at) ? 'added' : differs ? 'changed' : 'unchanged']++;
          return;
        }
        if (isCounted(words, at)) changes.voided++;
        if (isWaiting(own, fileAt)) changes.unmatched++;
      });
    }
    onProgress(fraction);
  }
  if (highest < replacement.revision) return changes;
  throw new UsageError(
    `the range holds a record of revision ${highest}, which revision ${replacement.revision} does not exceed. ` +
      `Nothing was changed. Give a --revision above ${highest}`,
  );
}

/** Loads the files, and voids what else it finds in the range. The caller has run `planReplace`. */
export async function replace(
  parts: LoadParts,
  replacement: Replacement,
  onProgress: (fraction: number) => void = () => undefined,
): Promise<Loaded> {
  const { revision, staged } = replacement;
  const loader = await Loader.open(parts);
  for (const { files, pages, through, fraction } of stepsOf(parts, replacement)) {
    const { words, texts } = files.trips;
    const items: Routed[] = [];
    for await (const { page, shard } of pages) {
      // Each void takes the place of its stored trip in this copy of the page, which is not written.
      const stored = page.trips.words;
      eachKey(page.trips, files.trips, replacement, (at, _, toVoid) => {
        if (toVoid.length === 0) return;
        packVoids(toVoid, revision, stored, at);
        items.push({ cab: undefined, words: stored, texts, at, shard });
      });
      if (items.length >= CAPS.halvesLoaded) await loader.store(items.splice(0), -Infinity);
    }
    files.cabs.forEach((cab, index) => {
      const at = index * WORDS;
      for (const side of SIDES) if (hasSide(words, at, side)) setRevision(words, at, side, revision);
      items.push({ cab, words, texts, at });
    });
    await loader.store(items, through);
    await loader.reject(files.letters);
    for (const side of SIDES) await loader.count(side, { read: files.repeated[side] });
    onProgress(fraction);
  }
  for (const letters of staged.letters()) await loader.reject(letters);
  return loader.finish();
}
