import { describe, expect, test } from 'vitest';
import { advance, clockOf, newPosition, POSTED, SUBMITTED } from '../../../src/domain/progress/position.js';
import { lagOf, watermarksOf } from '../../../src/domain/progress/watermark.js';

const NOW_MS = Date.UTC(2026, 0);
const RULES = { delaySeconds: { ride: 180, fare: 60 }, idleSeconds: 120 };

/** A position that has read one event for each pickup. `null` is a bad record. */
function read(side, partition, pickups, position = newPosition(side, partition), from = 0) {
  const events = pickups.map((pickup, index) => ({
    sequenceNumber: from + index,
    enqueuedMs: NOW_MS - 1000,
    halves: [pickup === null ? { side, rejected: 'malformed' } : { side, trip: [1, pickup] }],
  }));
  advance(position, { events, cells: 1, pagedCells: 0 }, NOW_MS);
  return position;
}

const holding = (id, events, ageSeconds = 1) => ({
  id,
  isEmpty: events === 0,
  firstSequenceNumber: 0,
  lastSequenceNumber: events - 1,
  lastEnqueuedMs: NOW_MS - ageSeconds * 1000,
});

describe("a partition's clock", () => {
  const clockAfter = (pickups) => clockOf(read('ride', '0', pickups));
  const run = (from, length) => Array.from({ length }, (_, index) => from + index);

  test('is the median of its last 15 trips, and may go back', () => {
    expect(clockAfter([])).toBeUndefined();
    expect(clockAfter(run(1, 100))).toBe(93);
    expect(clockAfter([...run(1000, 15), ...run(1, 8)])).toBe(8);
  });

  test('is not moved by a stray time, a repeated trip, or pickups more than a day ahead', () => {
    expect(clockAfter([50, -2e9, 51, 52])).toBe(50);
    expect(clockAfter([50, 51, 52, ...Array(20).fill(9000)])).toBe(51);
    expect(clockAfter([50, ...run(NOW_MS / 1000 + 86_400, 20)])).toBe(50);
  });

  test('stands, with the counts, when a batch comes again or an old gap is filled', () => {
    const position = read('ride', '0', [500, null], undefined, 10);
    const before = structuredClone(position);
    expect(read('ride', '0', [500, null], position, 10)).toEqual(before);
    read('ride', '0', [1, 2, 3], position);
    expect([clockOf(position), position.read, position.rejected.malformed]).toEqual([500, 5, 1]);
  });
});

describe('the watermark', () => {
  const positions = [read('ride', '0', [5000]), read('ride', '1', [3000]), read('fare', '0', [4000])];
  const marks = (ride, fare = [holding('0', 1)], own = positions) =>
    watermarksOf({ ride, fare }, own, RULES, NOW_MS);

  test("is each stream's lowest clock less its delay, and the lower of the two", () => {
    expect(marks([holding('0', 1), holding('1', 1)])).toMatchObject({
      ride: 2820,
      fare: 3940,
      pipeline: 2820,
    });
  });

  test('leaves out a partition that is empty, or caught up and silent past the timeout', () => {
    expect(marks([holding('0', 1), holding('1', 1, 120), holding('2', 0)]).ride).toBe(2820);
    expect(marks([holding('0', 1), holding('1', 1, 121), holding('2', 0)]).ride).toBe(4820);
  });

  test('leaves out an idle stream, and passes everything when both are', () => {
    expect(marks([holding('0', 1, 200)])).toMatchObject({ ride: 'idle', pipeline: 3940 });
    expect(marks([holding('0', 1, 200)], [holding('0', 0)]).pipeline).toBe('idle');
  });

  test('with no fare hub, or from posts, trails by the longer delay, and posts fall idle as a partition does', () => {
    const rules = { ...RULES, delaySeconds: { ride: 60, fare: 180 } };
    const oneHub = watermarksOf({ ride: [holding('0', 1)], fare: [] }, positions, rules, NOW_MS);
    expect(oneHub).toMatchObject({ pipeline: 4820, fare: 'idle' });
    const posts = newPosition('ride', POSTED);
    const events = [{ enqueuedMs: NOW_MS, halves: [{ side: 'fare', trip: [1, 7000] }] }];
    advance(posts, { events, cells: 1, pagedCells: 0 }, NOW_MS);
    const after = (seconds, own = [posts]) =>
      watermarksOf({ ride: [], fare: [] }, own, rules, NOW_MS + seconds * 1000).pipeline;
    expect([after(0, []), after(120), after(121)]).toEqual(['idle', 6820, 'idle']);
  });

  test('waits for a backlog however old, and is held by one with no clock', () => {
    const behind = marks([holding('0', 1), holding('1', 10, 9999)]);
    expect([behind.ride, behind.partitions[1]]).toMatchObject([2820, { lag: 9, idle: false }]);
    expect(marks([holding('0', 1), holding('2', 1, 9999)]).pipeline).toBe('held');
  });

  test('is not held by a partition that has had only bad records', () => {
    const own = [...positions, read('ride', '2', [null])];
    expect(marks([holding('0', 1), holding('2', 1)], undefined, own).ride).toBe(4820);
  });

  test('counts no partition as idle when the hub does not answer', () => {
    expect(marks(undefined, [holding('0', 0)])).toMatchObject({ ride: 2820, pipeline: 2820 });
    expect(marks(undefined, [holding('0', 0)], []).pipeline).toBe('held');
  });

  test('counts as lag only what the hub retains, and all of a hub that was made anew', () => {
    const long = [read('ride', '0', [1, 2, 3, 4, 5])];
    const lagOf = (hub) => marks([hub], undefined, long).partitions[0].lag;
    expect(lagOf({ ...holding('0', 100), firstSequenceNumber: 90 })).toBe(10);
    expect(lagOf(holding('0', 2, 0))).toBe(2);
    expect(lagOf(holding('0', 2, 50))).toBe(0);
  });
});

test('with its hub silent, a side is not held by records that were submitted by hand', () => {
  const submitted = newPosition('ride', SUBMITTED);
  advance(
    submitted,
    { events: [{ enqueuedMs: NOW_MS, halves: [{ side: 'ride', trip: [1, 50] }] }], cells: 1, pagedCells: 0 },
    NOW_MS,
  );
  expect(watermarksOf({}, [read('ride', '0', [1000]), submitted], RULES, NOW_MS).ride).toBe(820);
});

test('a partition whose events have all expired has no lag', () => {
  const expired = { ...holding('0', 8), isEmpty: true, firstSequenceNumber: 7 };
  expect(lagOf(expired, undefined)).toBe(0);
});
