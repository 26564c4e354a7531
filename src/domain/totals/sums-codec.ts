// Totals by place, as a frame holds them. Sums are named by their ids, so a new measure needs no new format
// version: a reader passes over a sum that it does not know, and takes one that is missing as unknown.
import type { ByteReader, ByteWriter } from '../binary/bytes.js';
import type { Place } from '../trip/records.js';
import { BASIC_SLOTS, SLOT_IDS, TOP_SLOTS } from './sums.js';
import { Totals, zeroTotals, type TotalsByPlace } from './totals.js';

const SLOT_OF_ID = new Map(SLOT_IDS.map((id, slot) => [id, slot]));

/** Version 1 wrote rides and miles with no sign. */
const SIGNED_IN_FIRST_VERSION = [false, true, true, false, true, false];

export const inOrder = <T>(map: Map<number, T>): [number, T][] => [...map].sort(([a], [b]) => a - b);

/** The head lists the sums that every place knows, and marks those that are 0 everywhere, which take no more room. */
export function writeByPlace(out: ByteWriter, byPlace: TotalsByPlace): void {
  const entries = inOrder(byPlace);
  const sizes = zeroTotals().sums;
  for (const [, { sums }] of entries) {
    if (sums.length < sizes.length) sizes.length = sums.length;
    for (let slot = 0; slot < sizes.length; slot++) sizes[slot] += Math.abs(sums[slot]);
  }
  const known = [...sizes.keys()].filter(
    (slot) => sizes[slot] > 0 || (sizes[slot] === 0 && !TOP_SLOTS.includes(slot)),
  );
  const written = known.filter((slot) => sizes[slot] > 0);
  out.unsigned(known.length);
  for (const slot of known) out.unsigned(SLOT_IDS[slot] * 2 + (sizes[slot] > 0 ? 0 : 1));
  out.unsigned(entries.length);
  for (const [place, { sums }] of entries) {
    out.unsigned(place);
    for (const slot of written) out.signed(sums[slot]);
  }
}

interface Head {
  slots: number[];
  blank: number[];
}

/** The slot of each number that a place has, or -1 for an unknown sum, and a place's sums before those are read. */
function readHead(input: ByteReader): Head {
  if (input.version === 1)
    return { slots: [...SIGNED_IN_FIRST_VERSION.keys()], blank: zeroTotals(BASIC_SLOTS).sums };
  const slots: number[] = [];
  const blank: number[] = zeroTotals().sums.fill(NaN);
  for (let left = input.unsigned(); left > 0; left--) {
    const entry = input.unsigned();
    const slot = SLOT_OF_ID.get(entry >> 1) ?? -1;
    if (slot >= 0) blank[slot] = 0;
    if (entry % 2 === 0) slots.push(slot);
  }
  for (const slot of TOP_SLOTS) blank[slot] = blank[slot - 1];
  return { slots, blank: blank.slice(0, blank.lastIndexOf(0) + 1) };
}

function readPlaces(
  input: ByteReader,
  { slots, blank }: Head,
  count: number,
  only?: readonly Place[],
): TotalsByPlace {
  const byPlace: TotalsByPlace = new Map();
  const last = only ? Math.max(...only) : Infinity;
  for (let left = count; left > 0; left--) {
    const place = input.unsigned();
    if (place > last) break;
    if (only && !only.includes(place)) {
      input.skip(slots.length);
      continue;
    }
    const sums = blank.slice();
    for (const slot of slots) {
      const sum = input.version > 1 || SIGNED_IN_FIRST_VERSION[slot] ? input.signed() : input.unsigned();
      if (slot >= 0) sums[slot] = sum;
    }
    byPlace.set(place, new Totals(sums));
  }
  return byPlace;
}

/** Given `only`, it stops after the last of them, so nothing more can be read from the input. */
export const readByPlace = (input: ByteReader, only?: readonly Place[]): TotalsByPlace =>
  readPlaces(input, readHead(input), input.unsigned(), only);

const PLACES_PER_MARK = 16;

/** As `readByPlace`, for many reads of one input. It marks where some places begin, to go straight to those wanted. */
export function indexByPlace(input: ByteReader): (only?: readonly Place[]) => TotalsByPlace {
  const headAt = input.at;
  const width = readHead(input).slots.length;
  const count = input.unsigned();
  const places: number[] = [];
  const offsets: number[] = [];
  for (let entry = 0; entry < count; entry += PLACES_PER_MARK) {
    offsets.push(input.at);
    places.push(input.unsigned());
    input.skip((width + 1) * PLACES_PER_MARK - 1);
  }
  return (only) => {
    input.at = headAt;
    const head = readHead(input);
    const first = only ? Math.min(...only) : 0;
    const mark = Math.max(
      0,
      places.findLastIndex((place) => place <= first),
    );
    input.at = offsets[mark];
    return readPlaces(input, head, count - mark * PLACES_PER_MARK, only);
  };
}
