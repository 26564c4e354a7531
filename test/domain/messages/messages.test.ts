import { describe, expect, test } from 'vitest';
import { decode, decodeKey, readBodies } from '../../support/halves.js';
import { encodeFare } from '../../../src/domain/messages/fare-message.js';
import { deadLetterName, messageLetter } from '../../../src/domain/dead-letters/letters.js';
import { encodeRide } from '../../../src/domain/messages/ride-message.js';
import {
  aFare,
  aRide,
  ASTORIA,
  FARE_COLUMNS,
  fareOf,
  fareRow,
  HELLS,
  LOCATOR,
  NEW_YORK,
  rideOf,
  RULES,
  second,
  UNKNOWN,
  WOODSIDE,
} from '../records.js';

const key = { medallion: 'M1', hackLicense: 'H1', vendorId: 'VTS', pickup: second('2013-01-01T08:10:00Z') };
const RIDE = {
  side: 'ride',
  key,
  centimiles: 200,
  pickupPlace: HELLS,
  dropoffPlace: ASTORIA,
  fields: expect.objectContaining({ vendor: 'VTS' }),
};
const FARE = {
  side: 'fare',
  key,
  fareCents: 1000,
  tipCents: 300,
  card: true,
  fields: expect.objectContaining({ payment: 'CRD' }),
};
const malformed = (detail) => ({ reason: 'malformed', detail: expect.stringContaining(detail) });

describe('a ride', () => {
  test('has field names in any letter case, and fields that are not known', () => {
    const shouted = aRide({ extra: { medallion: 'OTHER', list: [1, {}] } }).replace(/"\w+":/g, (name) =>
      name.toUpperCase(),
    );
    expect(decode('ride', shouted, RULES)).toEqual(RIDE);
  });

  test.each([
    [{ medallion: undefined }, 'medallion is missing'],
    [{ medallion: null }, 'tipstream doctor --message FILE` proposes the COLUMN_NAMES'],
    [{ hackLicense: ' ' }, 'hack license is missing'],
    [{ pickupTime: undefined }, 'pickup time is missing'],
    [{ pickupTime: '2013-01-01' }, 'pickup time "2013-01-01" is not a date and time'],
    [{ pickupTime: '2013-02-29T08:00:00' }, 'is not a date and time'],
    [{ tripDistanceInMiles: undefined }, 'distance is missing'],
    [{ tripDistanceInMiles: 'far' }, 'distance "far" is not a number'],
  ])('needs its key and distance: %j', (fields, detail) => {
    expect(rideOf(fields)).toEqual(malformed(detail));
  });

  test('is not rejected for a field that no statistic uses', () => {
    expect(rideOf({ dropoffTime: 'soon', passengerCount: [], rateCode: 'x' })).toEqual(RIDE);
  });

  test.each([undefined, null, '', 'west', '0x1'])('with the longitude %j is in Unknown', (pickupLon) => {
    expect(rideOf({ pickupLon })).toEqual({ ...RIDE, pickupPlace: UNKNOWN });
  });

  test('may carry location ids, which count when the boundaries have ids', () => {
    const ids = { pickupLon: undefined, dropoffLon: undefined, pickupLocationId: 3, dropoffLocationId: 264 };
    const locator = { ...LOCATOR, hasIds: true };
    expect(rideOf(ids, { locator })).toMatchObject({ pickupPlace: WOODSIDE, dropoffPlace: UNKNOWN });
    expect(rideOf(ids)).toMatchObject({ pickupPlace: UNKNOWN });
    expect(rideOf({}, { locator })).toEqual(RIDE);
  });

  test.each([
    ['[1]', 'not a JSON object'],
    ['{"medallion":', 'not valid JSON'],
    ['hello', 'neither JSON nor rows of CSV'],
  ])('cannot be %j', (body, detail) => {
    expect(decode('ride', body, RULES)).toEqual(malformed(detail));
  });
});

describe('a fare', () => {
  test.each([
    ['CRLF', aFare()],
    ['LF, and one at the end', `${FARE_COLUMNS}\n${fareRow()}\n`],
    ['CR CR LF', `${FARE_COLUMNS}\r\r\n${fareRow()}\r\r\n`],
    ['no header', fareRow()],
    ['spaces in its header', `${FARE_COLUMNS.replaceAll(',', ', ').toUpperCase()}\n${fareRow()}`],
    ['quoted fields', `"${fareRow().replaceAll(',', '","')}"`],
    [
      'its own order of columns',
      'tip_amount,note,fare_amount,payment_type,pickup_datetime,vendor_id,hack_license,medallion\n' +
        '3,"a, b",10,CRD,2013-01-01 08:10:00,VTS,H1,M1',
    ],
    ['a fault in a field that no statistic uses', aFare({ surcharge: 'none' })],
    ['a long field beside a quoted one', aFare({ payment: '"CRD"', surcharge: 'x'.repeat(100_000) })],
  ])('may have %s', (_, body) => {
    expect(decode('fare', body, RULES)).toEqual(FARE);
  });

  test.each([
    [aFare({ medallion: '' }), 'medallion is missing'],
    [aFare({ fare: '' }), 'fare is missing'],
    [aFare({ tip: 'abc' }), 'tip "abc" is not a number'],
    [FARE_COLUMNS, 'a header and no row'],
    ['M1,H1,VTS', '3 fields where 11 are expected'],
    [aFare({ fare: '10,50' }), '12 fields where 11 are expected'],
    [aFare({ payment: '"CRD' }), 'not closed'],
  ])('needs a row with its key, fare and tip (%#)', (body, detail) => {
    expect(decode('fare', body, RULES)).toEqual(malformed(detail));
  });

  test('is by card for CRD, CRE, CREDIT and 1, in any case', () => {
    const types = ['CRD', 'cre', ' Credit ', '1', 'CSH', '2', 'NOC', 'DIS', 'UNK', ''];
    expect(types.filter((payment) => fareOf({ payment }).card)).toEqual(types.slice(0, 4));
  });
});

describe.each([
  ['ride', aRide(), RIDE],
  ['fare', aFare(), FARE],
] as const)('the body of a %s', (side, text, half) => {
  test('may be a string, bytes, bytes after a BOM, or a string that the SDK has quoted', () => {
    const view = Buffer.from(`..${text}..`).subarray(2, -2);
    for (const body of [text, view, Buffer.from(`\uFEFF${text}`), Buffer.from(JSON.stringify(text))])
      expect(decode(side, body, RULES)).toEqual(half);
  });

  test.each([[''], ['null'], ['[]'], [' \r\n'], [Buffer.alloc(0)], [null], [undefined]])(
    'holds no record if it is %j',
    (body) => {
      expect(readBodies(side, [body], RULES)).toEqual([]);
    },
  );

  test('is rejected for invalid UTF-8 in its key, which two keys could share, and kept byte for byte', () => {
    const body = Buffer.from(text.replace('M1', 'Mé'), 'latin1');
    const rejection = decode(side, body, RULES);
    expect(rejection).toEqual(malformed('not valid UTF-8'));
    const letter = messageLetter(side, rejection, body, undefined);
    expect([letter.encoding, Buffer.from(letter.body, 'base64')]).toEqual(['base64', body]);
  });
});

test('a rejected record keeps its key when that can be read, and its letter is named by its content', () => {
  const nameOf = (body) =>
    deadLetterName(messageLetter('fare', decode('fare', body, RULES), body, decodeKey('fare', body, RULES)));
  expect(decodeKey('fare', aFare({ tip: 'abc' }), RULES)).toEqual(key);
  expect(decodeKey('fare', 'nothing', RULES)).toBeUndefined();
  expect(nameOf(aFare({ tip: 'abc' }))).toMatch(/^malformed\/fare\/[0-9a-f]{32}\.json$/);
  expect(nameOf(aFare({ tip: 'abc' }))).toBe(nameOf(Buffer.from(aFare({ tip: 'abc' }))));
  expect(nameOf(aFare({ tip: 'abc' }))).not.toBe(nameOf(aFare({ tip: 'abd' })));
});

test('a ride and a fare that were encoded in a zone meet again', () => {
  const cab = { medallion: '007', hackLicense: 'a,"b"', vendorId: '', pickupTime: '2013-07-01T08:10:00' };
  const rules = { ...RULES, zone: NEW_YORK };
  const ride = encodeRide({ ...cab, tripDistanceInMiles: '.5' }, NEW_YORK);
  const fare = encodeFare({ ...cab, fareAmount: '8.5', tipAmount: '0' });
  const met = { medallion: '007', hackLicense: 'A,"B"', vendorId: '', pickup: second('2013-07-01T12:10Z') };
  expect(ride).toContain('"pickupTime":"2013-07-01T08:10:00-04:00"');
  expect(decode('ride', ride, rules)).toMatchObject({ key: met, centimiles: 50 });
  expect(decode('fare', fare, rules)).toMatchObject({ key: met, fareCents: 850 });
});

test('a field that a fare lacks is encoded as empty', () => {
  const fare = encodeFare({ medallion: 'M1', pickupTime: '2013-07-01T08:10:00', fareAmount: '8.5' });
  expect(fare.split('\r\n')[1]).toBe('M1,,,2013-07-01 08:10:00,,8.5,,,,,');
});
