import { expect, test } from 'vitest';
import { decode } from '../support/halves.js';
import { encodeRide } from '../../src/domain/messages/ride-message.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import { filesOf, generated, trip } from './records.js';

const rules = {
  zone: TimeZone.UTC,
  rideOffset: 'honor',
  locator: { hasIds: false, locate: (lon) => Math.round(-lon * 1e4) },
};

const records = trip(1, {
  ride: {
    rateCode: '1',
    storeAndForwardFlag: '',
    passengerCount: '2',
    tripTimeInSeconds: '300',
    tripDistanceInMiles: '.90',
  },
  fare: { surcharge: '0.5', mtaTax: '0.5', tollsAmount: '0', totalAmount: '11.3' },
});

test("a trip as the reference's generator writes it counts as the same trip from ours", async () => {
  // Its serializer puts the key last and gives every float a point. A fare has its file's own header.
  const theirs = {
    ride:
      '{"rateCode":1,"storeAndForwardFlag":"","dropoffTime":"2013-01-01T00:05:01+00:00","passengerCount":2,' +
      '"tripTimeInSeconds":300.0,"tripDistanceInMiles":0.9,"pickupLon":-73.9857,"pickupLat":40.7484,' +
      '"dropoffLon":-73.9712,"dropoffLat":40.7644,"medallion":2013000001,"hackLicense":7,"vendorId":"VTS",' +
      '"pickupTime":"2013-01-01T00:00:01+00:00"}',
    fare:
      'medallion, hack_license, vendor_id, pickup_datetime, payment_type, fare_amount, surcharge, mta_tax, ' +
      'tip_amount, tolls_amount, total_amount\r\n2013000001,7,VTS,2013-01-01 00:00:01,CRD,8.5,0.5,0.5,1.8,0,11.3',
  };
  const { messages } = await generated(filesOf(records));
  expect(messages).toHaveLength(2);
  for (const { side, body } of messages) {
    expect(decode(side, body, rules)).toHaveProperty('key');
    expect(decode(side, Buffer.from(theirs[side]), rules)).toEqual(decode(side, body, rules));
  }
  // The reference's job reads a ride by exact names and types, and a fare by position.
  expect(JSON.parse(messages[0].text)).toEqual(JSON.parse(theirs.ride));
  expect(messages[1].text).toBe(theirs.fare.replaceAll(', ', ','));
});

test.each([
  ['.90', 0.9],
  ['-.5', -0.5],
  ['+2', 2],
  ['3.', 3],
  ['007.10', 7.1],
  ['00', 0],
  ['1.e2', 100],
  ['.', '.'],
  ['1.2.3', '1.2.3'],
])('a distance of %s is sent as %j', (tripDistanceInMiles, sent) => {
  expect(JSON.parse(encodeRide({ tripDistanceInMiles }, TimeZone.UTC))).toEqual({
    tripDistanceInMiles: sent,
  });
});
