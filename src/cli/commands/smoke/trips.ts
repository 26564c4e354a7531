import { randomInt } from 'node:crypto';
import { toWire, type WireMessage } from '../../../../generator/wire-message.js';
import { DAY, formatTime } from '../../../domain/time/time.js';
import type { TimeZone } from '../../../domain/time/time-zone.js';
import { SMOKE_FROM } from '../../../domain/time/instants.js';

/** Sums in whole cents and hundredths of a mile. */
export interface SmokeTotals {
  rides: number;
  fareCents: number;
  tipCents: number;
  centimiles: number;
}

export interface SmokeTrips {
  /** The clock reading of the first pickup, counted as if it were UTC. */
  local: number;
  messages: WireMessage[];
  totals: SmokeTotals;
}

const TRIPS = 3;
const CAB = { medallion: 'SMOKE', hackLicense: 'SMOKE', vendorId: 'SMOKE' };
const decimal = (hundredths: number): string => (hundredths / 100).toFixed(2);

/**
 * Trips that touch no real figure. With no coordinates they fall in `Unknown`. Their pickup is in a
 * random hour of the 91st to 99th centuries: a partition's clock leaves out times that far ahead, so
 * they cannot move the watermark. Amounts are random, so only these trips can give these totals.
 */
export function smokeTrips(zone: TimeZone): SmokeTrips {
  const local = SMOKE_FROM + 40 * DAY + 3600 * randomInt(24 * 365 * 890);
  const totals = { rides: TRIPS, fareCents: 0, tipCents: 0, centimiles: 0 };
  const origin = { file: 'smoke', line: 0, text: '' };
  const messages: WireMessage[] = [];
  for (let trip = 0; trip < TRIPS; trip++) {
    const fare = randomInt(500, 3000);
    const tip = randomInt(100, 500);
    const miles = randomInt(100, 900);
    totals.fareCents += fare;
    totals.tipCents += tip;
    totals.centimiles += miles;
    const key = { ...CAB, pickupTime: formatTime(local + trip).slice(0, -1) };
    const paid = { paymentType: 'CRD', fareAmount: decimal(fare), tipAmount: decimal(tip) };
    messages.push(
      toWire({ ...origin, side: 'ride', fields: { ...key, tripDistanceInMiles: decimal(miles) } }, zone),
      toWire({ ...origin, side: 'fare', fields: { ...key, ...paid } }, zone),
    );
  }
  return { local, messages, totals };
}
