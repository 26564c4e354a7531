import type { EpochSecond, Span } from '../time/time.js';
import type { Windowing } from '../time/windowing.js';
import { cardWords, widthForCards } from '../trip/cards.js';
import { FIELD, PACKED_FIELDS, wholeOfWord } from '../trip/packed-fields.js';
import {
  BITS,
  CARD,
  editOf,
  EDITS,
  FARE,
  FARE_REVISION,
  HAS_BOTH,
  HAS_FARE,
  HAS_RIDE,
  hasVoidHalf,
  MILES,
  pickupOf,
  PLACES,
  RIDE_REVISION,
  TIP,
} from '../trip/packed-trip.js';
import type { Texts } from '../trip/texts.js';
import { COUNT_NAMES, halvesOf, type Counts } from './counts.js';
import { isRated, isTimed } from './formulas.js';
import type { MeasureName } from './measures.js';
import { factorOfField, FACTORS, LIMB, SLOTS, SUMS, SUMS_OF, TOP_LIMB, widthFor } from './sums.js';
import { emptyWindow, totalsAt, type Totals, type TotalsByPlace, type WindowTotals } from './totals.js';

/** Totals by the start of their window. Only windows with a stored half are in it. */
export type Folded = Map<EpochSecond, WindowTotals>;

/** `size` packed trips with distinct keys, of `width` words each. */
export interface Trips {
  words: Int32Array;
  texts: Texts;
  size: number;
  width: number;
}

const PASSENGERS = factorOfField(FIELD.passengers.id);

/** For each sum, a byte for each of its three factors, and then the number of its parts. */
const PROGRAM = Int32Array.from(
  SUMS,
  ({ factors: [a, b, c], parts }) => a | (b << 8) | (c << 16) | (parts << 24),
);

const SUMMED_FIELDS = PACKED_FIELDS.filter(({ id }) =>
  SUMS.some(({ factors }) => factors.some((factor) => factor >> 1 === factorOfField(id) >> 1)),
);

const factors = new Float64Array(256).fill(1, 0, 1);

/** What one trip adds to each slot. */
const terms = new Float64Array(SLOTS);

function readFactors(words: Int32Array, at: number, card: boolean): void {
  const fare = words[at + FARE];
  const miles = fare < 0 ? 0 : words[at + BITS] & MILES;
  factors[FACTORS.ride] = fare < 0 ? 0 : 1;
  factors[FACTORS.refund] = fare < 0 ? 1 : 0;
  factors[FACTORS.fare] = fare;
  factors[FACTORS.tip] = words[at + TIP];
  factors[FACTORS.earnings] = fare + words[at + TIP];
  factors[FACTORS.miles] = miles;
  factors[FACTORS.card] = card && isRated(fare, miles) ? 1 : 0;
}

function readFieldFactors(words: Int32Array, at: number, width: number): void {
  const fare = words[at + FARE];
  const seconds = wholeOfWord(words[at + FIELD.seconds.word]);
  factors[FACTORS.timed] = isTimed(fare, seconds) ? 1 : 0;
  for (const { id, word, end } of SUMMED_FIELDS) {
    if (end > width) break;
    factors[factorOfField(id)] = wholeOfWord(words[at + word]);
    factors[factorOfField(id) + 1] = words[at + word] === 0 ? 0 : 1;
  }
  if (fare < 0) factors[PASSENGERS] = 0;
}

/** What is left of a product beside its top part. The product itself may be past what a double holds exactly. */
function restOf(sum: number, top: number): number {
  const factor = (shift: number): bigint => BigInt(factors[(sum >> shift) & 255]);
  return Number(factor(0) * factor(8) * factor(16) - BigInt(top) * BigInt(TOP_LIMB));
}

function workOutTerms(slots: number): void {
  for (let slot = 0, step = 0; slot < slots; step++) {
    const sum = PROGRAM[step];
    const product = factors[sum & 255] * factors[(sum >> 8) & 255] * factors[(sum >> 16) & 255];
    const parts = sum >> 24;
    if (parts === 1) {
      terms[slot++] = product;
      continue;
    }
    const top = parts === 3 ? Math.trunc(product / TOP_LIMB) : 0;
    const rest = top === 0 ? product : restOf(sum, top);
    const high = Math.trunc(rest / LIMB);
    terms[slot++] = rest - high * LIMB;
    terms[slot++] = high;
    if (parts > 2) terms[slot++] = top;
  }
}

/** A median, and the slots of a trip's terms for it: whether it takes part, its value, and the value's divisor. */
type Median = readonly [name: MeasureName, slots: number[]];

function addTerms(totals: Totals, medians: readonly Median[]): void {
  if (medians.length > 0) keepValues(totals, medians);
  // The loop comes last: V8 may compile it while it runs, and is thrown by what follows it each time.
  const { sums } = totals;
  for (let slot = 0; slot < sums.length; slot++) sums[slot] += terms[slot];
}

function keepValues(totals: Totals, medians: readonly Median[]): void {
  const values = (totals.values ??= {});
  for (const [name, slots] of medians) {
    if (terms[slots[0]] === 0) continue;
    (values[name] ??= [[]])[0].push(slots.length > 2 ? terms[slots[1]] / terms[slots[2]] : terms[slots[1]]);
  }
}

export function countUncounted(window: Counts, words: Int32Array, at: number): void {
  const sides = words[at + BITS] & HAS_BOTH;
  if (!hasVoidHalf(words, at)) {
    if (sides === HAS_RIDE) window.waitingRides++;
    else window.waitingFares++;
    return;
  }
  if (sides & HAS_RIDE) window.voidedRides++;
  if (sides & HAS_FARE) window.voidedFares++;
}

/** The number of the group that a counted trip is added to, or -1 to leave it out. */
export type GroupOf = (trips: Trips, at: number) => number;

export const pickupPlaceOf: GroupOf = ({ words }, at) => words[at + PLACES] >>> 16;

export interface FoldOptions {
  /** Whether drop-offs and routes are added too. */
  withDetails?: boolean;
  /** Whoever needs only some measures may ask for only so many of the first sums. */
  slots?: number;
  /** Those of the setting. */
  cardPayments?: readonly string[];
  /** What `pickups` are kept by. A trip that it leaves out is still in its window's counts. */
  groupOf?: GroupOf;
  /** Each trip's value is kept for these. */
  medians?: readonly MeasureName[];
}

const hasVersions = (words: Int32Array, at: number): boolean =>
  (words[at + RIDE_REVISION] |
    words[at + RIDE_REVISION + 1] |
    words[at + FARE_REVISION] |
    words[at + FARE_REVISION + 1] |
    words[at + EDITS]) !==
  0;

function addRevisions(window: WindowTotals, words: Int32Array, at: number): void {
  const high = words[at + RIDE_REVISION] + words[at + FARE_REVISION];
  // An edit counts as a void does, so that no edit lowers the sum: not even one that takes a void back.
  const low =
    (words[at + RIDE_REVISION + 1] | Math.sign(editOf(words, at, 'ride'))) +
    (words[at + FARE_REVISION + 1] | Math.sign(editOf(words, at, 'fare')));
  window.revisions += (BigInt(high) << 31n) + BigInt(low);
}

const RECENT_WINDOWS = 16;

/** Adds trips to the totals of their windows. */
export function foldTrips(
  trips: Trips,
  windowing: Windowing,
  into: Folded,
  { withDetails, slots = SLOTS, cardPayments = [], groupOf = pickupPlaceOf, medians = [] }: FoldOptions = {},
): void {
  const { words, texts, size, width } = trips;
  const kept = medians.map((name): Median => [name, SUMS_OF[name].map(({ slot }) => slot)]);
  const read = widthFor(slots);
  const isListed = cardPayments.length > 0 ? cardWords(texts, cardPayments) : undefined;
  if (width < Math.max(read, widthForCards(cardPayments)))
    throw new Error('These trips were packed without the fields that their sums need.');
  // Files are seldom quite in order, so the last few windows are kept at hand.
  const recent = new Array<(Span & { window: WindowTotals }) | undefined>(RECENT_WINDOWS).fill(undefined);
  for (let at = 0; at < size * width; at += width) {
    const pickup = pickupOf(words, at);
    const index = (pickup / windowing.seconds) & (RECENT_WINDOWS - 1);
    let known = recent[index];
    if (!known || pickup < known.start || pickup >= known.end) {
      const { start, end } = windowing.at(pickup);
      known = recent[index] = { start, end, window: into.get(start) ?? emptyWindow() };
      into.set(start, known.window);
    }
    const { window } = known;
    if (hasVersions(words, at)) addRevisions(window, words, at);
    if ((words[at + BITS] & HAS_BOTH) !== HAS_BOTH || hasVoidHalf(words, at)) {
      countUncounted(window, words, at);
      continue;
    }
    window.trips++;
    const group = groupOf(trips, at);
    if (group < 0) continue;
    const card = (words[at + BITS] & CARD) !== 0 || isListed?.(words[at + FIELD.payment.word]) === true;
    readFactors(words, at, card);
    if (read >= FIELD.seconds.end) readFieldFactors(words, at, read);
    workOutTerms(slots);
    addTerms(totalsAt(window.pickups, group, slots), kept);
    if (withDetails) {
      const route = words[at + PLACES];
      addTerms(totalsAt(window.dropoffs, route & 0xffff, slots), kept);
      if (words[at + FARE] >= 0) window.routes.set(route, (window.routes.get(route) ?? 0) + 1);
    }
  }
}

function addPlaces(sum: TotalsByPlace, part: TotalsByPlace, sign: 1 | -1): void {
  for (const [place, { sums }] of part) {
    const totals = totalsAt(sum, place);
    for (let slot = 0; slot < SLOTS; slot++) totals.sums[slot] += sign * sums[slot];
    if (totals.trips === 0) sum.delete(place);
  }
}

/** Adds one fold to another, or takes it out again. Both have every sum. */
export function addFolded(sum: Folded, part: Folded, sign: 1 | -1): void {
  for (const [start, from] of part) {
    const window = sum.get(start) ?? emptyWindow();
    for (const name of COUNT_NAMES) window[name] += sign * from[name];
    window.revisions += BigInt(sign) * from.revisions;
    addPlaces(window.pickups, from.pickups, sign);
    addPlaces(window.dropoffs, from.dropoffs, sign);
    for (const [route, rides] of from.routes) {
      const left = (window.routes.get(route) ?? 0) + sign * rides;
      if (left === 0) window.routes.delete(route);
      else window.routes.set(route, left);
    }
    if (halvesOf(window) === 0) sum.delete(start);
    else sum.set(start, window);
  }
}
