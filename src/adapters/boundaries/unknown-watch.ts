import { UNKNOWN, type Locator } from '../../domain/geo/locator.js';

export interface UnknownTally {
  pickups: number;
  unknown: number;
  /** Of the unknown: those that have no coordinates or 0, 0; a zone id; or a place once swapped, or once west. */
  missing: number;
  ids: number;
  swapped: number;
  unsigned: number;
}

/** Tells when most pickups are in no neighborhood, and the likely cause. */
export class UnknownWatch {
  readonly tally: UnknownTally = { pickups: 0, unknown: 0, missing: 0, ids: 0, swapped: 0, unsigned: 0 };

  constructor(private readonly locator: Locator) {}

  /** Counts a pickup that is in no neighborhood. A coordinate that it lacks is NaN. */
  seeUnknown(lon: number, lat: number, hasId: boolean): void {
    const { locator, tally } = this;
    tally.pickups++;
    tally.unknown++;
    const placed = Boolean(lon || lat) && !Number.isNaN(lon + lat);
    if (hasId && (locator.hasIds || !placed)) tally.ids++;
    else if (!placed) tally.missing++;
    else if (locator.locate(lat, lon) !== locator.unknown) tally.swapped++;
    else if (locator.locate(-lon, lat) !== locator.unknown) tally.unsigned++;
  }

  /** Undefined unless more than half of the pickups are unknown. */
  warning(): string | undefined {
    const { pickups, unknown } = this.tally;
    if (2 * unknown <= pickups) return undefined;
    const share = `${unknown.toLocaleString('en-US')} of ${pickups.toLocaleString('en-US')}`;
    return `More than half of the pickups (${share}) are ${UNKNOWN}. ${this.cause()}`;
  }

  private cause(): string {
    const { unknown, missing, ids, swapped, unsigned } = this.tally;
    const outside = unknown - missing - ids - swapped - unsigned;
    const most = Math.max(outside, missing, ids, swapped, unsigned);
    if (most === swapped) return 'Longitude and latitude look swapped, in the trips or in the boundaries.';
    if (most === unsigned) return 'The longitudes seem to have the wrong sign: west is negative.';
    if (most === missing) return 'Most of those have no coordinates, or 0, 0.';
    if (most !== ids) {
      // Only the built-in boundaries have a currency.
      const note =
        this.locator.hasIds && this.locator.currency
          ? " The built-in tlc-zones place zone ids only; coordinates need TLC's taxi_zones.zip."
          : '';
      return `Their coordinates are in none of the boundaries; --neighborhoods names others.${note}`;
    }
    return this.locator.hasIds
      ? 'Their zone ids are not in the boundaries; check --id-field.'
      : 'They have zone ids, and the boundaries have no id field; name one with --id-field, or use --neighborhoods tlc-zones.';
  }
}
