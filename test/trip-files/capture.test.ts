import { expect, test } from 'vitest';
import { BodyReader } from '../../src/records/bodies/read-body.js';
import { folderOf, read, readPaths } from './support.js';
import { capture } from './writers.js';

const ride = (at) =>
  JSON.stringify({
    medallion: `M${at}`,
    hackLicense: 'L',
    vendorId: 'CMT',
    pickupTime: '2019-03-14T09:00:00+00:00',
    tripDistanceInMiles: 2,
    pickupLocationId: 161,
  });
const fare = (at) => `M${at},L,CMT,2019-03-14 09:00:00,CRD,10,0,0,2.5,0,12.5`;
const many = (body, count) => Array.from({ length: count }, (_, at) => body(at));

test.each(['null', 'deflate'])(
  'rides and fares are told by their events, with the codec %s',
  async (codec) => {
    const found = await readPaths([
      folderOf({
        'ns/one/0/00.avro': capture(many(fare, 1200), { codec }),
        'ns/one/0/05.avro': capture([], { codec }),
        'ns/two/0/00.avro': capture(['not a ride', ...many(ride, 1200)], { codec }),
      }),
    ]);
    expect([new Set(found.halves).size, found.faults, found.input.needsZoneIds]).toEqual([2400, [], true]);
    expect(found.halves).toContain('ride M1199 L CMT 2019-03-14T09:00:00Z 200 zone 161');
    expect(found.halves).toContain('fare M1199 L CMT 2019-03-14T09:00:00Z 1000 250 card');
    expect([found.rejected, found.input.progress()]).toEqual([
      ['1 ride: the body is neither JSON nor rows of CSV'],
      1,
    ]);
  },
);

test.each(['ride', 'fare'])("the %s hub's events are decoded as its trigger decodes them", async (side) => {
  const bodies = [
    ride(1),
    JSON.stringify(ride(2)),
    JSON.stringify(fare(3)),
    `${fare(4)}\n${fare(5)}`,
    '\xff',
    '',
    null,
  ];
  const { records } = await readPaths([folderOf({ [`ns/taxi-${side}-eh/0.avro`]: capture(bodies) })]);
  expect(records.map((record) => [record.side, record.fields ?? record.problem])).toEqual(
    bodies
      .flatMap((body) => new BodyReader().read(body, side))
      .map((each) => [each.side, each.fields ?? each.problem]),
  );
  expect(records.map((record) => record.side)).toEqual(['ride', 'ride', 'fare', 'fare', 'fare', side]);
});

test("events that show no side take their folder's, or are refused", async () => {
  const found = await readPaths([folderOf({ 'fares/0.avro': capture(['x']) })]);
  expect(found.rejected).toEqual([expect.stringMatching(/^1 fare: /)]);
  await expect(read(capture(['x']))).rejects.toThrow(/whether they are rides or fares/);
});

test('a cut file gives every whole event, and says where it ends', async () => {
  const whole = capture(many(fare, 700));
  const { halves, faults } = await read(whole.subarray(0, whole.indexOf('M650,') + 9));
  expect([halves.length, faults]).toEqual([650, [expect.stringContaining('cut short from event 651 on')]]);
});

test('a count that is damaged ends the file there', async () => {
  const bytes = capture(many(fare, 700));
  bytes.write('feffffffffff7f', bytes.indexOf('PM', bytes.indexOf('M649,')) + 2, 'hex');
  const { halves, faults } = await read(bytes);
  expect([halves.length, faults]).toEqual([650, [expect.stringMatching(/damaged .* from event 651 on/)]]);
});

test.each([
  [/not from Event Hubs Capture/, capture([], { schema: { type: 'record', name: 'Trip', fields: [] } })],
  [/packed with "snappy"/, capture([fare(1)], { codec: 'snappy' })],
  [/cut short from event 1/, capture([]).subarray(0, 40)],
  [/limit of 256 MB/, Buffer.concat([capture([]), Buffer.from('02feffffff7f', 'hex')])],
])('what is not read is named: %s', async (message, content) => {
  await expect(read(content)).rejects.toThrow(message);
});
