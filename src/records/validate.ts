// This is the one place where a record becomes a half of a trip, or is rejected. Files, hubs and posts all
// come here as a batch, so a rule that is changed here holds for every way in.
import { digest } from '../domain/binary/digest.js';
import type { Locator } from '../domain/geo/locator.js';
import { hundredthsOf } from '../domain/messages/amounts.js';
import { parseRevision, parseVoid } from '../domain/messages/revision.js';
import type { EpochSecond } from '../domain/time/time.js';
import type { TimeZone } from '../domain/time/time-zone.js';
import { isCard } from '../domain/trip/cards.js';
import { MAX_CENTIMILES, MAX_TEXT_BYTES, usualMaxCents, type NumberField } from '../domain/trip/fields.js';
import {
  CORE_WORDS,
  FIELD,
  fieldsOf,
  isText,
  packDegrees,
  wordOfWhole,
  WORDS,
} from '../domain/trip/packed-fields.js';
import type { PackedField } from '../domain/trip/packed-fields.js';
import {
  markId,
  packFare,
  packPickup,
  packRide,
  packVersion,
  packVoids,
} from '../domain/trip/packed-trip.js';
import type { Place, Rejection, Side, TripKey } from '../domain/trip/records.js';
import { Texts } from '../domain/trip/texts.js';
import { canonical, keyOfCab, MAX_KEY_BYTES, NO_PICKUP } from '../domain/trip/trip-key.js';
import {
  BY_ID,
  CAB_END,
  CAB_START,
  COLUMN,
  FARE,
  lengthOfId,
  RIDE,
  SIDES,
  STRIDE,
  type Batch,
} from './batch.js';
import { FAULTS, largeAmount, malformed, type Fault } from './faults.js';
import { Halves } from './halves.js';
import type { Field } from './mapping/fields.js';
import type { SourceRecord } from './source-record.js';
import { TextMeanings } from './text-meanings.js';

/** All that decides what a record means, once its fields are found. */
export interface Rules {
  zone: TimeZone;
  rideOffset: 'honor' | 'ignore';
  locator: Locator;
  /** The payments that are cards beside the built-in ones. The fold decides that, and no half depends on it. */
  cardPayments?: readonly string[];
  /** The bound of a plausible amount, if the settings give one. Otherwise the sign of each fare decides. */
  maxCents?: number;
}

export type IsKnown = (key: TripKey) => boolean;

export interface Rejected extends Rejection {
  row: number;
  record: SourceRecord;
  /** If that much of the record can be read. */
  key: TripKey | undefined;
}

export interface Validated {
  /** Each is one half. */
  keyed: Halves;
  /** The halves that are joined by a trip id. They have all their words. */
  byId: Halves;
  /** The whole trips of the rows that were given no key, since no other row can be the same trip. */
  unkeyed: Halves;
  /** In the order of the rows. */
  rejected: Rejected[];
}

interface StoredColumn {
  field: PackedField;
  column: number;
  /** For a text, its word. */
  words: TextMeanings | undefined;
}

/** A rule that looks at another field must add it here, or `replay` may leave that field unread. */
export const JUDGED: readonly Field[] = [
  ...(['tripId', 'medallion', 'hackLicense', 'pickupTime', 'revision', 'void'] as const),
  ...(['tripDistanceInMiles', 'fareAmount', 'tipAmount', 'paymentType'] as const),
  ...(['pickupLocationId', 'pickupLon', 'pickupLat'] as const),
];

const BOUNDED = [COLUMN.fareAmount, COLUMN.tipAmount, COLUMN.tollsAmount, COLUMN.totalAmount];

/** The instant of a time in a batch, or NaN. */
export function instantAt(values: Float64Array, column: number, side: Side, rules: Rules): EpochSecond {
  const clock = values[column];
  const offset = values[column + 1];
  const isBelieved = !Number.isNaN(offset) && (side === 'fare' || rules.rideOffset === 'honor');
  return isBelieved ? clock - offset : Number.isNaN(clock) ? NaN : rules.zone.instantOf(clock);
}

function isWithin(field: PackedField, value: number): boolean {
  const { bounds } = field as NumberField;
  return value >= bounds[0] && value <= bounds[1];
}

/** Packs the first `width` words of each half. What it gives is written over by its next batch. */
export class Validator {
  private readonly texts = new Texts();
  private readonly keyed: Halves;
  private readonly byId = new Halves(WORDS, this.texts);
  private readonly unkeyed: Halves;
  private readonly meanings: TextMeanings[] = [];
  private readonly vendorBytes = this.meaning((text) => lengthOfId(canonical(text)));
  private readonly revisions = this.meaning((text) => parseRevision(text, this.rules.zone));
  private readonly voids = this.meaning((text) => Number(parseVoid(text)));
  private readonly cards = this.meaning((text) => (text.includes('\uFFFD') ? NaN : Number(isCard(text))));
  /** It is -1 where the point decides, and NaN for bytes that were no text. */
  private readonly zones = this.meaning((text) => {
    if (!this.rules.locator.hasIds || !text.trim()) return -1;
    return text.includes('\uFFFD') ? NaN : this.rules.locator.locateId(text);
  });
  private readonly stored: Record<Side, StoredColumn[]>;

  constructor(
    private readonly rules: Rules,
    private readonly width = WORDS,
  ) {
    this.keyed = new Halves(width, this.texts);
    this.unkeyed = new Halves(width, this.texts);
    this.stored = { ride: this.storedColumns('ride'), fare: this.storedColumns('fare') };
  }

  /** Corrections come with `isKnown`, and one for a trip that it does not know is rejected. */
  validate(batch: Batch, isKnown?: IsKnown): Validated {
    const rejected: Rejected[] = [];
    for (const halves of [this.keyed, this.byId, this.unkeyed]) halves.cutTo(0);
    for (const meanings of this.meanings) meanings.use(batch.texts);
    for (let row = 0, at = 0; row < batch.size; row++, at += STRIDE) {
      const sides = batch.values[at + SIDES] | 0;
      if (sides === (RIDE | FARE) && Number.isNaN(batch.values[at + CAB_START])) {
        if (this.takeUnkeyed(batch, row)) continue;
        // Its dead letter needs its key after all, and so does a half that it leaves waiting.
        batch.setCab(at, batch.recordOf(row, 'ride').fields ?? {});
      }
      if (sides & RIDE) this.takeHalf(batch, row, 'ride', rejected, isKnown);
      if (sides & FARE) this.takeHalf(batch, row, 'fare', rejected, isKnown);
    }
    return { keyed: this.keyed, byId: this.byId, unkeyed: this.unkeyed, rejected };
  }

  private takeHalf(batch: Batch, row: number, side: Side, rejected: Rejected[], isKnown?: IsKnown): void {
    const { values } = batch;
    const at = row * STRIDE;
    const byId = values[at + BY_ID] === 1;
    const stated = instantAt(values, at + COLUMN.pickupTime, side, this.rules);
    const pickup = byId && Number.isNaN(stated) ? NO_PICKUP : stated;
    const keyFault = this.keyFault(values, at, pickup);
    if (keyFault) return void rejected.push(rejection(batch, row, side, keyFault, undefined));

    const halves = byId ? this.byId : this.keyed;
    const to = halves.add(row, batch.size);
    const { words } = halves;
    if (byId) markId(words, to);
    digest(batch.cabs, values[at + CAB_START], values[at + CAB_END], words, to);
    packPickup(pickup, words, to);
    const revision = this.revisions.of(values[at + COLUMN.revision]);
    const isVoid = this.voids.of(values[at + COLUMN.void]);
    let fault: Fault | undefined;
    if (Number.isNaN(revision)) fault = FAULTS.revision;
    else if (Number.isNaN(isVoid)) fault = FAULTS.void;
    // A void needs only its key, and all its values are zero.
    else if (isVoid) packVoids([side], words, to, this.width);
    else if (side === 'ride' && pickup === NO_PICKUP) fault = FAULTS.pickup;
    else if (side === 'ride') fault = this.takeRide(values, at, pickup, words, to);
    else fault = this.takeFare(batch, row, words, to);
    if (!fault && isKnown && !isKnown(keyOfCab(batch.cabOf(row), pickup, byId)))
      fault = byId ? FAULTS.correctsNoId : FAULTS.correctsNothing;

    if (fault) {
      halves.cutTo(halves.size - 1);
      rejected.push(rejection(batch, row, side, fault, keyOfCab(batch.cabOf(row), pickup, byId)));
    } else if (revision > 0) packVersion(side, revision, isVoid === 1, words, to);
  }

  /** Takes a row that has no key as one whole trip, if both its halves are good and have one pickup. */
  private takeUnkeyed(batch: Batch, row: number): boolean {
    const { values, size } = batch;
    const at = row * STRIDE;
    const pickup = instantAt(values, at + COLUMN.pickupTime, 'ride', this.rules);
    const mayDiffer = this.rules.rideOffset === 'ignore';
    if (mayDiffer && pickup !== instantAt(values, at + COLUMN.pickupTime, 'fare', this.rules)) return false;
    if (this.keyFault(values, at, pickup)) return false;
    const to = this.unkeyed.add(row, size);
    const { words } = this.unkeyed;
    packPickup(pickup, words, to);
    const fault = this.takeRide(values, at, pickup, words, to) ?? this.takeFare(batch, row, words, to);
    if (fault) this.unkeyed.cutTo(this.unkeyed.size - 1);
    return !fault;
  }

  private keyFault(values: Float64Array, at: number, pickup: EpochSecond): Fault | undefined {
    const medallion = values[at + COLUMN.medallion];
    const license = values[at + COLUMN.hackLicense];
    const bytes = medallion + license + this.vendorBytes.of(values[at + COLUMN.vendorId]);
    if (medallion === 0) return FAULTS.noMedallion;
    if (license === 0) return FAULTS.noLicense;
    if (Number.isNaN(bytes)) return FAULTS.brokenCab;
    if (bytes > MAX_KEY_BYTES) return FAULTS.longCab;
    return Number.isNaN(pickup) ? FAULTS.pickup : undefined;
  }

  private takeRide(
    values: Float64Array,
    at: number,
    pickup: EpochSecond,
    words: Int32Array,
    to: number,
  ): Fault | undefined {
    const centimiles = hundredthsOf(values[at + COLUMN.tripDistanceInMiles]);
    if (Number.isNaN(centimiles)) return FAULTS.distance;
    if (centimiles < 0 || centimiles > MAX_CENTIMILES) return FAULTS.farDistance;
    const from = this.placeOf(
      values[at + COLUMN.pickupLocationId],
      values[at + COLUMN.pickupLon],
      values[at + COLUMN.pickupLat],
    );
    const end = this.placeOf(
      values[at + COLUMN.dropoffLocationId],
      values[at + COLUMN.dropoffLon],
      values[at + COLUMN.dropoffLat],
    );
    if (Number.isNaN(from + end)) return FAULTS.zone;
    packRide(centimiles, from, end, words, to);
    if (this.width === CORE_WORDS) return undefined;
    takeStored(this.stored.ride, values, at, words, to);
    if (this.width >= FIELD.seconds.end && words[to + FIELD.seconds.word] === 0) {
      const seconds = instantAt(values, at + COLUMN.dropoffTime, 'ride', this.rules) - pickup;
      if (isWithin(FIELD.seconds, seconds)) words[to + FIELD.seconds.word] = wordOfWhole(seconds);
    }
    return undefined;
  }

  private takeFare(batch: Batch, row: number, words: Int32Array, to: number): Fault | undefined {
    const { values } = batch;
    const at = row * STRIDE;
    const fare = hundredthsOf(values[at + COLUMN.fareAmount]);
    const tip = hundredthsOf(values[at + COLUMN.tipAmount]);
    if (Number.isNaN(fare)) return FAULTS.fare;
    if (Number.isNaN(tip)) return FAULTS.tip;
    const most = this.maxCentsOf(batch, row);
    if (Math.abs(fare) > most) return largeAmount('fareAmount', 'fare', most);
    if (Math.abs(tip) > most) return largeAmount('tipAmount', 'tip', most);
    const card = this.cards.of(values[at + COLUMN.paymentType]);
    if (Number.isNaN(card)) return FAULTS.payment;
    packFare(fare, tip, card === 1, words, to);
    if (this.width > CORE_WORDS) takeStored(this.stored.fare, values, at, words, to, most);
    return undefined;
  }

  /** A record is read again for its sign only if it has an amount that would be too large in dollars. */
  private maxCentsOf(batch: Batch, row: number): number {
    if (this.rules.maxCents !== undefined) return this.rules.maxCents;
    const usual = usualMaxCents();
    for (let index = 0; index < BOUNDED.length; index++)
      if (Math.abs(batch.values[row * STRIDE + BOUNDED[index]]) * 100 > usual)
        return usualMaxCents(batch.recordOf(row, 'fare').shows?.currency);
    return usual;
  }

  private placeOf(zone: number, lon: number, lat: number): Place {
    const { locator } = this.rules;
    const place = this.zones.of(zone);
    if (place !== -1) return place;
    const isPoint = !Number.isNaN(lon) && isWithin(FIELD.pickupLon, lon) && isWithin(FIELD.pickupLat, lat);
    return isPoint ? locator.locate(lon, lat) : locator.unknown;
  }

  private storedColumns(side: Side): StoredColumn[] {
    const wordOf = (field: PackedField, text: string): number => {
      const kept = field.type === 'code' ? canonical(text) : text.trim();
      return kept !== '' && lengthOfId(kept) <= MAX_TEXT_BYTES ? this.texts.wordOf(kept) : 0;
    };
    return fieldsOf(side, this.width).flatMap((field) => {
      const words = isText(field) ? this.meaning((text) => wordOf(field, text)) : undefined;
      return field.from ? { field, column: COLUMN[field.from], words } : [];
    });
  }

  private meaning(meaningOf: (text: string) => number): TextMeanings {
    const meanings = new TextMeanings(meaningOf);
    this.meanings.push(meanings);
    return meanings;
  }
}

/** A stored field that is faulty is left absent, and rejects nothing. */
function takeStored(
  stored: readonly StoredColumn[],
  values: Float64Array,
  at: number,
  out: Int32Array,
  to: number,
  maxCents = Infinity,
): void {
  for (const { field, column, words } of stored) {
    const value = values[at + column];
    if (Number.isNaN(value)) continue;
    if (words) out[to + field.word] = words.of(value);
    else if (field.type === 'degrees') {
      if (isWithin(field, value)) packDegrees(value, out, to + field.word);
    } else {
      const whole = field.type === 'whole' ? Math.round(value) : hundredthsOf(value);
      if (field.type === 'hundredths' && Math.abs(whole) > maxCents) continue;
      if (isWithin(field, whole)) out[to + field.word] = wordOfWhole(whole);
    }
  }
}

function rejection(batch: Batch, row: number, side: Side, fault: Fault, key: TripKey | undefined): Rejected {
  const record = batch.recordOf(row, side);
  return {
    row,
    record,
    key,
    ...(record.fields ? fault(record.fields, record.shows) : malformed(record.problem)),
  };
}
