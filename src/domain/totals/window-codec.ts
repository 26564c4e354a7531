// The packed forms of totals. Entries are written in order, so equal totals give equal bytes.
import { ByteReader, ByteWriter, type Format } from '../binary/bytes.js';
import type { EpochSecond } from '../time/time.js';
import type { Place } from '../trip/records.js';
import { COUNT_NAMES, zeroCounts, type Counts } from './counts.js';
import { readSources, writeSources, type Sources } from './sources.js';
import { indexByPlace, inOrder, readByPlace, writeByPlace } from './sums-codec.js';
import type { Details, Progress, Routes, TotalsByPlace } from './totals.js';

const TOTALS: Format = { letter: 'T', version: 3 };
const DETAILS: Format = { letter: 'D', version: 2 };
const LIVE: Format = { letter: 'L', version: 2 };

/** Every pair of TLC's zones fits. Past this a stored window keeps its commonest routes. */
const MAX_ROUTES = 70_000;

export interface PickupTotals extends Counts {
  pickups: TotalsByPlace;
}

/** A closed window's totals, with every place that it has ever held. */
export interface ClosedTotals extends PickupTotals, Progress {
  /** For each place of `pickups`, the revision in which its totals last changed. */
  changedIn: Map<Place, number>;
  /** The pages that it was folded from. Versions 1 and 2 did not list them. */
  sources?: Sources;
  /** Its cells were lost, and are not known to hold all of it again, so it is not revised. */
  held?: boolean;
}

const HELD = 1;
const HAS_SOURCES = 2;

const COUNTS_IN_FIRST_VERSION = 3;

export function writeCounts(out: ByteWriter, counts: Counts): void {
  for (const name of COUNT_NAMES) out.unsigned(counts[name]);
}

export function readCounts(input: ByteReader): Counts {
  const counts = zeroCounts();
  const stored = input.version === 1 ? COUNTS_IN_FIRST_VERSION : COUNT_NAMES.length;
  for (let at = 0; at < stored; at++) counts[COUNT_NAMES[at]] = input.unsigned();
  return counts;
}

const readRevisions = (input: ByteReader): bigint =>
  input.version === 1 ? 0n : (BigInt(input.unsigned()) << 48n) + BigInt(input.unsigned());

function writePickups(out: ByteWriter, totals: PickupTotals): void {
  writeCounts(out, totals);
  writeByPlace(out, totals.pickups);
}

const readPickups = (input: ByteReader, only?: readonly Place[]): PickupTotals => ({
  ...readCounts(input),
  pickups: readByPlace(input, only),
});

export function encodeTotals(totals: ClosedTotals): Uint8Array {
  const out = new ByteWriter(TOTALS);
  out.unsigned(Number(totals.revisions >> 48n));
  out.unsigned(Number(BigInt.asUintN(48, totals.revisions)));
  writePickups(out, totals);
  for (const [, revision] of inOrder(totals.changedIn)) out.unsigned(revision);
  out.unsigned((totals.held ? HELD : 0) | (totals.sources ? HAS_SOURCES : 0));
  if (totals.sources) writeSources(out, totals.sources);
  return out.finish();
}

export function decodeTotals(bytes: Uint8Array, name: string): ClosedTotals {
  const input = new ByteReader(bytes, TOTALS, name);
  const totals = { revisions: readRevisions(input), ...readPickups(input) };
  const changedIn = new Map<Place, number>();
  for (const place of totals.pickups.keys()) changedIn.set(place, input.unsigned());
  const flags = input.version < 3 ? 0 : input.unsigned();
  const closed: ClosedTotals = { ...totals, changedIn };
  if (flags & HELD) closed.held = true;
  if (flags & HAS_SOURCES) closed.sources = readSources(input);
  input.end();
  return closed;
}

/** As `decodeTotals`, for a reader that has no use for the revisions of places, and perhaps wants `only` a few. */
export function decodePickups(bytes: Uint8Array, name: string, only?: readonly Place[]): PickupTotals {
  const input = new ByteReader(bytes, TOTALS, name);
  readRevisions(input);
  return readPickups(input, only);
}

/** As `decodePickups`, for bytes that will be read many times. Their checksum is tested once. */
export function indexPickups(bytes: Uint8Array, name: string): (only?: readonly Place[]) => PickupTotals {
  const input = new ByteReader(bytes, TOTALS, name);
  readRevisions(input);
  const counts = readCounts(input);
  const read = indexByPlace(input);
  return (only) => ({ pickups: read(only), ...counts });
}

export function encodeDetails({ dropoffs, routes, routesCut }: Details): Uint8Array {
  const cut = routes.size > MAX_ROUTES;
  const kept: Routes = cut
    ? new Map([...routes].sort((a, b) => b[1] - a[1] || a[0] - b[0]).slice(0, MAX_ROUTES))
    : routes;
  const out = new ByteWriter(DETAILS);
  writeByPlace(out, dropoffs);
  out.unsigned(cut || routesCut ? 1 : 0);
  out.unsigned(kept.size);
  let previous = 0;
  for (const route of Int32Array.from(kept.keys()).sort()) {
    out.unsigned(route - previous);
    out.unsigned(kept.get(route) ?? 0);
    previous = route;
  }
  return out.finish();
}

export const decodeDropoffs = (bytes: Uint8Array, name: string): TotalsByPlace =>
  readByPlace(new ByteReader(bytes, DETAILS, name));

export function decodeDetails(bytes: Uint8Array, name: string): Details {
  const input = new ByteReader(bytes, DETAILS, name);
  const details: Details = {
    dropoffs: readByPlace(input),
    routesCut: input.unsigned() === 1,
    routes: new Map(),
  };
  for (let left = input.unsigned(), route = 0; left > 0; left--) {
    details.routes.set((route += input.unsigned()), input.unsigned());
  }
  input.end();
  return details;
}

/** The live counters of one page: its totals by the start of their window. */
export function encodeLive(windows: Map<EpochSecond, PickupTotals>): Uint8Array {
  const out = new ByteWriter(LIVE);
  out.unsigned(windows.size);
  for (const [start, totals] of inOrder(windows)) {
    out.signed(start);
    writePickups(out, totals);
  }
  return out.finish();
}

export function decodeLive(bytes: Uint8Array, name: string): Map<EpochSecond, PickupTotals> {
  const input = new ByteReader(bytes, LIVE, name);
  const windows = new Map<EpochSecond, PickupTotals>();
  for (let left = input.unsigned(); left > 0; left--) windows.set(input.signed(), readPickups(input));
  input.end();
  return windows;
}
