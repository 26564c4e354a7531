import { expect, test } from 'vitest';
import { Batch } from '../../src/records/batch.js';
import { Validator } from '../../src/records/validate.js';
import { RULES } from '../domain/records.js';
import { UnmatchedHint } from '../../src/trip-files/unmatched-hint.js';

const side = (read, unmatched = read) => ({ read, unmatched, repeated: 0, malformed: 0, implausible: 0 });

function hintFor(changeFare, summary = { trips: 0, rides: side(3), fares: side(3) }) {
  const hint = new UnmatchedHint();
  for (const n of [1, 2, 3]) {
    const fields = {
      medallion: `M${n}`,
      hackLicense: 'L',
      vendorId: 'VTS',
      pickupTime: `2013-01-13 04:36:1${n}`,
    };
    const batch = Batch.of([
      { side: 'ride', fields: { ...fields, tripDistanceInMiles: '1' } },
      {
        side: 'fare',
        fields: { ...fields, fareAmount: '5', tipAmount: '1', ...changeFare(fields.pickupTime) },
      },
    ]);
    hint.see(batch, new Validator(RULES).validate(batch).keyed);
  }
  return hint.message(summary);
}

test.each([
  [/fares' pickup times have no seconds/, (time) => ({ pickupTime: time.slice(0, -3) })],
  [/fares' times are 5 hours later/, (time) => ({ pickupTime: time.replace(' 04', ' 09') })],
  [/only the fares' times carry an offset/, (time) => ({ pickupTime: `${time}-05:00` })],
  [/all but the vendor: the first ride has "VTS" and the first fare ""/, () => ({ vendorId: '' })],
  [
    /rides begin on 2013-01-13 and the fares on 2013-02-13/,
    (time) => ({ pickupTime: time.replace('-01', '-02') }),
  ],
])('names the cause: %s', (message, changeFare) => {
  expect(hintFor(changeFare)).toMatch(message);
});

test('blames nothing when the keys show no cause', () => {
  expect(hintFor((time) => ({ medallion: 'OTHER', pickupTime: time.replace(':36:', ':41:') }))).toBe(
    'Most records found no partner. Check that both sides are whole, and are of the same trips.',
  );
});

test('says when only one side was given', () => {
  expect(hintFor(() => ({}), { trips: 0, rides: side(3), fares: side(0) })).toMatch(/Only rides were given/);
});

test('says nothing when most records meet', () => {
  expect(hintFor(() => ({}), { trips: 2, rides: side(3, 1), fares: side(3, 1) })).toBeUndefined();
});
