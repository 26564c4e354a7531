import { FARE_HEADER } from '../../src/domain/messages/fare-message.js';
import type { FareFields, RideFields, Side } from '../../src/domain/trip/records.js';
import { DAY, formatTime, type EpochSecond } from '../../src/domain/time/time.js';
import type { FareRecord, RideRecord } from '../../src/records/source-record.js';
import { TAX_CENTS, type Trip } from './trip.js';

/** The names and headers of New York's 2013 files. */
export const SAMPLE_FILES: Readonly<Record<Side, { name: string; header: string }>> = {
  ride: {
    name: 'trip_data_1.csv',
    header:
      'medallion,hack_license,vendor_id,rate_code,store_and_fwd_flag,pickup_datetime,dropoff_datetime,passenger_count,trip_time_in_secs,trip_distance,pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude',
  },
  fare: { name: 'trip_fare_1.csv', header: FARE_HEADER },
};

const ORIGINS: Readonly<Record<Side, string>> = {
  ride: `synthetic sample:${SAMPLE_FILES.ride.name}`,
  fare: `synthetic sample:${SAMPLE_FILES.fare.name}`,
};

// Numbers are put together from these, as `toFixed` and `Date` would take most of the sample's time.
const TWO = Array.from({ length: 100 }, (_, value) => String(value).padStart(2, '0'));
const THREE = Array.from({ length: 1000 }, (_, value) => String(value).padStart(3, '0'));

const hundredths = (value: number): string => `${Math.floor(value / 100)}.${TWO[value % 100]}`;

function degrees(value: number): string {
  if (value === 0) return '0';
  const millionths = Math.round(Math.abs(value) * 1e6);
  const whole = Math.floor(millionths / 1e6);
  return `${value < 0 ? -whole : whole}.${THREE[Math.floor(millionths / 1000) % 1000]}${THREE[millionths % 1000]}`;
}

let today = { day: NaN, date: '' };

function clock(time: EpochSecond): string {
  const day = Math.floor(time / DAY);
  if (day !== today.day) today = { day, date: `${formatTime(time).slice(0, 10)} ` };
  const second = time - day * DAY;
  return `${today.date}${TWO[Math.floor(second / 3600)]}:${TWO[Math.floor(second / 60) % 60]}:${TWO[second % 60]}`;
}

/** Its line is set when it is handed out. */
export function rideRecord(trip: Trip, tripDistanceInMiles = hundredths(trip.centimiles)): RideRecord {
  const f = {
    medallion: trip.cab.medallion,
    hackLicense: trip.driver,
    vendorId: trip.cab.vendor,
    rateCode: trip.flatFare ? '2' : '1',
    storeAndForwardFlag: 'N',
    pickupTime: clock(trip.pickup),
    dropoffTime: clock(trip.pickup + trip.seconds),
    passengerCount: String(trip.passengers),
    tripTimeInSeconds: String(trip.seconds),
    tripDistanceInMiles,
    pickupLon: degrees(trip.from.lon),
    pickupLat: degrees(trip.from.lat),
    dropoffLon: degrees(trip.to.lon),
    dropoffLat: degrees(trip.to.lat),
  } satisfies RideFields;
  const text = `${f.medallion},${f.hackLicense},${f.vendorId},${f.rateCode},${f.storeAndForwardFlag},${f.pickupTime},${f.dropoffTime},${f.passengerCount},${f.tripTimeInSeconds},${f.tripDistanceInMiles},${f.pickupLon},${f.pickupLat},${f.dropoffLon},${f.dropoffLat}`;
  return { side: 'ride', file: ORIGINS.ride, line: 0, text, fields: f };
}

export function fareRecord(trip: Trip, tipAmount = hundredths(trip.tipCents)): FareRecord {
  const { fareCents, surchargeCents, tipCents, tollsCents } = trip;
  const f = {
    medallion: trip.cab.medallion,
    hackLicense: trip.driver,
    vendorId: trip.cab.vendor,
    pickupTime: clock(trip.pickup),
    paymentType: trip.card ? 'CRD' : 'CSH',
    fareAmount: hundredths(fareCents),
    surcharge: hundredths(surchargeCents),
    mtaTax: hundredths(TAX_CENTS),
    tipAmount,
    tollsAmount: hundredths(tollsCents),
    totalAmount: hundredths(fareCents + surchargeCents + TAX_CENTS + tipCents + tollsCents),
  } satisfies FareFields;
  const text = `${f.medallion},${f.hackLicense},${f.vendorId},${f.pickupTime},${f.paymentType},${f.fareAmount},${f.surcharge},${f.mtaTax},${f.tipAmount},${f.tollsAmount},${f.totalAmount}`;
  return { side: 'fare', file: ORIGINS.fare, line: 0, text, fields: f };
}
