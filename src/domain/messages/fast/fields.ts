import { withinBounds } from '../stored-fields.js';
import type { Rules } from '../validate.js';
import { cardWords } from '../../trip/cards.js';
import { MAX_CENTIMILES, MAX_CENTS, type MessageField, type Side } from '../../trip/fields.js';
import {
  FIELD,
  fieldsOf,
  isText,
  packDegrees,
  PACKED_FIELDS,
  wordOfWhole,
  WORDS,
  type PackedField,
} from '../../trip/packed-fields.js';
import { LastView } from '../../binary/last-view.js';
import { packFare, packKey, packRide, packVersion, pickupOf } from '../../trip/packed-trip.js';
import { fastDecimal, fastHundredths, longDecimal } from '../amounts.js';
import { CLOCK_BYTES, fastClock, fastOffset } from '../../time/time.js';
import { copyFastId, fastCode, fastFieldEnd, fastZone } from './values.js';
import { Texts } from '../../trip/texts.js';
import { CAB_SEPARATOR, MAX_KEY_BYTES } from '../../trip/trip-key.js';

const [LF, CR, SPACE, QUOTE] = [10, 13, 32, 34];
const NO_TEXTS = new Texts();
const POINTS = [FIELD.pickupLon, FIELD.pickupLat, FIELD.dropoffLon, FIELD.dropoffLat];

/** The fields of a message that a half depends on. */
export const FAST_FIELDS: readonly MessageField[] = [
  ...new Set([
    ...(['medallion', 'hackLicense', 'pickupTime', 'dropoffTime', 'revision', 'void'] as const),
    ...(['tripDistanceInMiles', 'fareAmount', 'tipAmount'] as const),
    ...PACKED_FIELDS.flatMap(({ from }) => from ?? []),
  ]),
];

/** Each field's column, from 0. It is -1 for one that the records lack. */
export type FastColumns = Readonly<Record<MessageField, number>>;

/** A stored field, and its entry in `starts` and `ends`. */
interface Found {
  field: PackedField;
  entry: number;
}

const isCardCode = cardWords(NO_TEXTS);

/**
 * Packs a record straight from its bytes, making no string, once its fields have been found. It takes
 * only valid records in the usual form, and gives what `validate` and `packHalf` would. The rest is left to those two.
 */
export class FastFields {
  /** Where the field of column `n` begins and ends is entry `n + 1`. Entry 0 stays empty. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  private readonly source = new LastView();
  private readonly target = new LastView();
  /** The stored fields that the records have. A ride's points are read apart, since they also place it. */
  private readonly stored: Record<Side, Found[]>;
  /** The places of zone ids, by their words. */
  private readonly zones = new Map<number, number>();

  constructor(
    private readonly columns: FastColumns,
    private readonly width: number,
    private readonly rules: Rules,
    /** So many words of each half are packed. */
    private readonly words = WORDS,
  ) {
    const found = (side: Side): Found[] =>
      fieldsOf(side, words).flatMap((field) =>
        field.from && columns[field.from] >= 0 && !POINTS.includes(field)
          ? { field, entry: columns[field.from] + 1 }
          : [],
      );
    this.stored = { ride: found('ride'), fare: found('fare') };
    const entries = Math.max(width, ...FAST_FIELDS.map((field) => columns[field])) + 2;
    [this.starts, this.ends] = [new Int32Array(entries), new Int32Array(entries)];
  }

  /**
   * The fast CSV splitter. It finds the fields of the row that begins at `start`, and gives where the next
   * row begins. It gives -1 unless the row is one line of the expected width, whose fields begin with no
   * space and have no quote inside quotes.
   */
  cutRow(bytes: Uint8Array, start: number, delimiter: number): number {
    const { starts, ends, width } = this;
    const view = this.source.of(bytes);
    for (let field = 1, at = start; ; field++, at++) {
      let byte = bytes[at];
      if (byte === SPACE) return -1;
      if (byte === QUOTE) {
        starts[field] = ++at;
        while ((byte = bytes[at]) !== QUOTE && byte > CR) at++;
        if (byte !== QUOTE) return -1;
        ends[field] = at++;
      } else {
        starts[field] = at;
        ends[field] = at = fastFieldEnd(view, at, bytes.length, delimiter);
      }
      if (at === bytes.length) return field === width ? at : -1;
      if (field === width) {
        if (bytes[at] === CR) at++;
        return bytes[at] === LF ? at + 1 : -1;
      }
      if (bytes[at] !== delimiter) return -1;
    }
  }

  /** Writes the cab at `cabs[cabAt]`, and begins a half. Gives where the cab ends, or NaN. */
  packKey(
    bytes: Uint8Array,
    offsets: Rules['rideOffset'],
    cabs: Uint8Array,
    cabAt: number,
    out: Int32Array,
    at: number,
  ): number {
    const { starts, ends, columns } = this;
    const medallion = columns.medallion + 1;
    const license = columns.hackLicense + 1;
    const vendor = columns.vendorId + 1;
    const first = ends[medallion] - starts[medallion];
    const second = ends[license] - starts[license];
    if (first === 0 || second === 0 || first + second + ends[vendor] - starts[vendor] > MAX_KEY_BYTES)
      return NaN;
    const from = this.source.of(bytes);
    const to = this.target.of(cabs);
    const vendorAt = cabAt + first + second + 2;
    cabs[cabAt + first] = cabs[vendorAt - 1] = CAB_SEPARATOR;
    const end = copyFastId(from, starts[vendor], ends[vendor], to, vendorAt);
    const pickup = this.instant(bytes, columns.pickupTime, offsets);
    const checked =
      copyFastId(from, starts[medallion], ends[medallion], to, cabAt) +
      copyFastId(from, starts[license], ends[license], to, cabAt + first + 1);
    if (Number.isNaN(checked + end + pickup)) return NaN;
    packKey(cabs, cabAt, end, pickup, out, at, this.words);
    return end;
  }

  /** Begins a half that needs no key but its pickup time. Gives 0, or NaN. */
  packPickup(bytes: Uint8Array, out: Int32Array, at: number): number {
    const vendor = fastCode(
      bytes,
      this.starts[this.columns.vendorId + 1],
      this.ends[this.columns.vendorId + 1],
    );
    const pickup = this.instant(bytes, this.columns.pickupTime, 'honor');
    if (Number.isNaN(vendor + pickup)) return NaN;
    packKey(bytes, 0, 0, pickup, out, at, this.words);
    return 0;
  }

  packFare(bytes: Uint8Array, out: Int32Array, at: number): boolean {
    const { columns } = this;
    const fare = this.hundredths(bytes, columns.fareAmount);
    const tip = this.hundredths(bytes, columns.tipAmount);
    const payment = fastCode(bytes, this.starts[columns.paymentType + 1], this.ends[columns.paymentType + 1]);
    if (!(Math.abs(fare) <= MAX_CENTS && Math.abs(tip) <= MAX_CENTS) || Number.isNaN(payment)) return false;
    packFare(fare, tip, isCardCode(payment), out, at);
    return this.packRest('fare', bytes, out, at);
  }

  packRide(bytes: Uint8Array, out: Int32Array, at: number): boolean {
    const { columns } = this;
    const centimiles = this.hundredths(bytes, columns.tripDistanceInMiles);
    const lon = this.degrees(bytes, columns.pickupLon);
    const lat = this.degrees(bytes, columns.pickupLat);
    const toLon = this.degrees(bytes, columns.dropoffLon);
    const toLat = this.degrees(bytes, columns.dropoffLat);
    if (!(centimiles >= 0 && centimiles <= MAX_CENTIMILES) || Number.isNaN(lon + lat + toLon + toLat))
      return false;
    const from = this.place(bytes, columns.pickupLocationId, lon, lat);
    const to = this.place(bytes, columns.dropoffLocationId, toLon, toLat);
    if (from < 0 || to < 0) return false;
    packRide(centimiles, from, to, out, at);
    if (this.words > FIELD.pickupLon.word) {
      this.packPoint(FIELD.pickupLon, lon, out, at);
      this.packPoint(FIELD.pickupLat, lat, out, at);
      this.packPoint(FIELD.dropoffLon, toLon, out, at);
      this.packPoint(FIELD.dropoffLat, toLat, out, at);
    }
    return this.packRest('ride', bytes, out, at) && this.packDuration(bytes, out, at);
  }

  /** It is -1 for a zone id that is not in the usual form. */
  private place(bytes: Uint8Array, column: number, lon: number, lat: number): number {
    const { locator } = this.rules;
    const zone = fastZone(bytes, this.starts[column + 1], this.ends[column + 1]);
    if (Number.isNaN(zone)) return -1;
    if (zone === 0 || !locator.hasIds) return locator.locate(lon, lat);
    let place = this.zones.get(zone);
    if (place === undefined) this.zones.set(zone, (place = locator.locateId(NO_TEXTS.textOf(zone))));
    return place;
  }

  private packPoint(field: PackedField, degrees: number, out: Int32Array, at: number): void {
    if (field.end <= this.words && withinBounds(field, degrees)) packDegrees(degrees, out, at + field.word);
  }

  /** Packs the revision, if it is a whole number, and the stored fields. It declines any record that may be void. */
  private packRest(side: Side, bytes: Uint8Array, out: Int32Array, at: number): boolean {
    const { starts, ends, columns } = this;
    if (ends[columns.void + 1] > starts[columns.void + 1]) return false;
    if (ends[columns.revision + 1] > starts[columns.revision + 1]) {
      const revision = fastDecimal(bytes, starts[columns.revision + 1], ends[columns.revision + 1]);
      if (!(revision >= 0 && Number.isInteger(revision))) return false;
      packVersion(side, revision, false, out, at);
    }
    for (const { field, entry } of side === 'ride' ? this.stored.ride : this.stored.fare) {
      const start = starts[entry];
      const end = ends[entry];
      if (start === end) continue;
      let value = NaN;
      if (field.type === 'code') value = fastCode(bytes, start, end);
      else if (field.type === 'text') value = fastZone(bytes, start, end);
      else if (field.type === 'hundredths') value = fastHundredths(bytes, start, end);
      else if (field.type === 'whole') value = Math.round(fastDecimal(bytes, start, end));
      if (Number.isNaN(value)) return false;
      if (isText(field)) out[at + field.word] = value;
      else if (withinBounds(field, value)) out[at + field.word] = wordOfWhole(value);
    }
    return true;
  }

  private packDuration(bytes: Uint8Array, out: Int32Array, at: number): boolean {
    const { dropoffTime } = this.columns;
    const { word, end } = FIELD.seconds;
    if (
      end > this.words ||
      out[at + word] !== 0 ||
      this.starts[dropoffTime + 1] === this.ends[dropoffTime + 1]
    )
      return true;
    const seconds = this.instant(bytes, dropoffTime, this.rules.rideOffset) - pickupOf(out, at);
    if (withinBounds(FIELD.seconds, seconds)) out[at + word] = wordOfWhole(seconds);
    return !Number.isNaN(seconds);
  }

  /** Infinity for none, which lies in no neighborhood. */
  degrees(bytes: Uint8Array, column: number): number {
    const start = this.starts[column + 1];
    const end = this.ends[column + 1];
    if (start === end) return Infinity;
    const degrees = fastDecimal(bytes, start, end);
    return Number.isNaN(degrees) ? longDecimal(bytes, start, end) : degrees;
  }

  private hundredths(bytes: Uint8Array, column: number): number {
    return fastHundredths(bytes, this.starts[column + 1], this.ends[column + 1]);
  }

  private instant(bytes: Uint8Array, column: number, offsets: Rules['rideOffset']): number {
    const start = this.starts[column + 1];
    const end = this.ends[column + 1];
    const local = fastClock(bytes, start, end);
    const hasOffset = end - start > CLOCK_BYTES;
    const offset = hasOffset ? fastOffset(bytes, start + CLOCK_BYTES, end) : 0;
    if (Number.isNaN(local + offset)) return NaN;
    return hasOffset && offsets === 'honor' ? local - offset : this.rules.zone.instantOf(local);
  }
}
