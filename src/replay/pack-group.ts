// Packs the rows of a Parquet row group from its columns. It takes only rows that are valid, and leaves every
// other to the general reader.
import { withinBounds } from '../domain/messages/stored-fields.js';
import { validateKey, type Rules } from '../domain/messages/validate.js';
import { MAX_CENTIMILES, MAX_CENTS, type MessageField } from '../domain/trip/fields.js';
import { FIELD, packDegrees, PACKED_FIELDS, wordOfWhole } from '../domain/trip/packed-fields.js';
import { BITS, HIGH_SECOND_SHIFT, packFare, packRide, pickupOf, SECOND } from '../domain/trip/packed-trip.js';
import { isCard } from '../domain/trip/cards.js';
import type { Columns } from '../trip-files/columns/columns.js';
import type { Chunk } from '../trip-files/formats/parquet-chunks.js';
import type { UnknownWatch } from '../adapters/boundaries/unknown-watch.js';
import type { Column, ColumnValues } from './column-values.js';
import type { TripBlock } from './trip-block.js';

/** From 1900 to 2200. A time outside it is rare, and may have no date. */
const isUsualTime = (seconds: number): boolean => seconds > -2.2e9 && seconds < 7.2e9;

const ENDS = {
  pickup: ['pickupLocationId', FIELD.pickupLon, FIELD.pickupLat],
  dropoff: ['dropoffLocationId', FIELD.dropoffLon, FIELD.dropoffLat],
} as const;

/** A vendor is part of a key, and one that is too long or is broken text rejects its row. */
const LONGEST_KEY = { medallion: 'R'.repeat(40), hackLicense: 'NONE', pickupTime: '2000-01-01T00:00:00' };

const NO_FIELDS = {};

/** The fields that are read for trips of some width. Without `dropoffs`, every trip ends in an unknown place. */
export function fieldsRead(width: number, dropoffs: boolean): MessageField[] {
  return [
    ...(['pickupTime', 'tripDistanceInMiles', 'fareAmount', 'tipAmount', 'paymentType'] as const),
    ...(['pickupLocationId', 'pickupLon', 'pickupLat'] as const),
    ...(dropoffs ? (['dropoffLocationId', 'dropoffLon', 'dropoffLat'] as const) : []),
    ...(width >= FIELD.seconds.end ? (['dropoffTime'] as const) : []),
    ...PACKED_FIELDS.flatMap(({ from, end }) => (from && end <= width ? from : [])),
  ];
}

interface End {
  /** A place, or -1 where the point decides. */
  zone: Column;
  lon: Column;
  lat: Column;
}

const valueAt = ({ meanings, codes }: Column, row: number): number => meanings[codes[row]];

export class GroupPacker {
  private readonly pickups: Column;
  private readonly dropoffs: Column;
  private readonly miles: Column;
  private readonly fares: Column;
  private readonly tips: Column;
  private readonly cards: Column;
  private readonly vendors: Column;
  private readonly from: End;
  private readonly to: End;
  private readonly hasZone: Column;
  private readonly points: Chunk[];
  private readonly stored: { word: number; isDegrees: boolean; column: Column }[];

  constructor(
    values: ColumnValues,
    columns: Columns,
    /** Whether each of the two times is an instant that is taken as one, and not a clock reading. */
    private readonly isInstant: readonly [pickup: boolean, dropoff: boolean],
    private readonly rules: Rules,
    private readonly watch: UnknownWatch,
    private readonly block: TripBlock,
  ) {
    const { locator, zone } = rules;
    const { texts, width } = block;
    const times = (field: MessageField): Column => {
      const { codes, values: seconds } = values.chunkOf(field);
      return { codes, meanings: seconds as Float64Array };
    };
    const endOf = ([id, lon, lat]: (typeof ENDS)[keyof typeof ENDS]): End => ({
      zone: values.column(id, (text) => (locator.hasIds && text?.trim() ? locator.locateId(text) : -1)),
      lon: values.stored(lon, texts),
      lat: values.stored(lat, texts),
    });
    [this.pickups, this.dropoffs] = [times('pickupTime'), times('dropoffTime')];
    this.miles = values.hundredths('tripDistanceInMiles');
    [this.fares, this.tips] = [values.hundredths('fareAmount'), values.hundredths('tipAmount')];
    this.cards = values.column('paymentType', (text) => Number(isCard(text)));
    this.vendors = values.column('vendorId', (vendorId) =>
      Number(!('reason' in validateKey({ ...LONGEST_KEY, vendorId }, zone, 'honor'))),
    );
    [this.from, this.to] = [endOf(ENDS.pickup), endOf(ENDS.dropoff)];
    this.hasZone = values.column('pickupLocationId', (text) => Number(Boolean(text?.trim())));
    this.stored = PACKED_FIELDS.filter(({ from, end }) => from && columns[from] >= 0 && end <= width).map(
      (field) => ({
        word: field.word,
        isDegrees: field.type === 'degrees',
        column: values.stored(field, texts),
      }),
    );
    this.points = [values.chunkOf('pickupLon'), values.chunkOf('pickupLat')];
  }

  /** Adds a row's trip to the block. False if the row is declined. */
  pack(row: number): boolean {
    const { block } = this;
    const written = valueAt(this.pickups, row);
    const dropoff = valueAt(this.dropoffs, row);
    const miles = valueAt(this.miles, row);
    const fare = valueAt(this.fares, row);
    const tip = valueAt(this.tips, row);
    const isValid =
      isUsualTime(written) &&
      (isUsualTime(dropoff) || Number.isNaN(dropoff)) &&
      miles >= 0 &&
      miles <= MAX_CENTIMILES &&
      Math.abs(fare) <= MAX_CENTS &&
      Math.abs(tip) <= MAX_CENTS &&
      valueAt(this.vendors, row) === 1;
    if (!isValid) return false;
    const at = block.next();
    const { words } = block;
    const pickup = this.isInstant[0] ? written : this.rules.zone.instantOf(written);
    const from = this.placeOf(this.from, row);
    words[at + SECOND] = pickup;
    words[at + BITS] = Math.floor(pickup / 2 ** 32) << HIGH_SECOND_SHIFT;
    packRide(miles, from, this.placeOf(this.to, row), words, at);
    packFare(fare, tip, valueAt(this.cards, row) === 1, words, at);
    if (block.width >= FIELD.seconds.end) this.packStored(row, dropoff, words, at);
    this.watch.see(from, from === this.rules.locator.unknown ? this.pickupOf(row) : NO_FIELDS);
    return true;
  }

  private packStored(row: number, dropoff: number, words: Int32Array, at: number): void {
    for (const { word, isDegrees, column } of this.stored) {
      const value = valueAt(column, row);
      if (!isDegrees) words[at + word] = value;
      else if (!Number.isNaN(value)) packDegrees(value, words, at + word);
    }
    if (words[at + FIELD.seconds.word] !== 0 || Number.isNaN(dropoff)) return;
    const seconds = (this.isInstant[1] ? dropoff : this.rules.zone.instantOf(dropoff)) - pickupOf(words, at);
    if (withinBounds(FIELD.seconds, seconds)) words[at + FIELD.seconds.word] = wordOfWhole(seconds);
  }

  private placeOf({ zone, lon, lat }: End, row: number): number {
    const place = valueAt(zone, row);
    return place >= 0 ? place : this.rules.locator.locate(valueAt(lon, row), valueAt(lat, row));
  }

  /** As much of a pickup as the watch needs to tell why it is unknown. */
  private pickupOf(row: number): Parameters<UnknownWatch['see']>[1] {
    const [pickupLon, pickupLat] = this.points.map(({ values, codes }) => String(values[codes[row]]));
    return { pickupLon, pickupLat, pickupLocationId: valueAt(this.hasZone, row) === 1 ? 'an id' : '' };
  }
}
