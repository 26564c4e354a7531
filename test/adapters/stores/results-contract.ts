import { beforeAll, describe, expect, test } from 'vitest';
import { ALL_TIME, DAY } from '../../../src/domain/time/time.js';
import { MAX_SUM_BYTES } from '../../../src/pipeline/ports/results-store.js';
import { totalsWith } from '../../domain/sums.js';
import { fingerprint, someBytes } from './bytes.js';

const HOUR = 3600;
export const at = (date) => Date.parse(date) / 1000;
export const hourAt = (start) => ({ start, end: start + HOUR });

export const windowRow = (start, more = {}) => ({
  ...hourAt(start),
  version: 1,
  stamp: 2 ** 40,
  revision: 1,
  final: false,
  updatedAtMs: 1_700_000_000_123,
  totals: someBytes(20, `totals ${start}`),
  details: someBytes(30, `details ${start}`),
  ...more,
});

export const statsCopy = (neighborhood, rides, revision = 1) => ({
  neighborhood,
  totals: totalsWith({ rides, fareCents: 1010 * rides, tipCents: 150 * rides, centimiles: 200 * rides }),
  revision,
});

const liveRow = (slice, more = {}) => ({
  slice,
  shard: 0,
  page: 0,
  side: 'ride',
  version: 1,
  updatedAtMs: 5,
  data: someBytes(9),
  ...more,
});

const LARGEST_WINDOW_BYTES = 2_000_000;
const ODD_TIMES = [
  '0001-01-01',
  '1900-01-01',
  '1969-12-31T23:00Z',
  '1970-01-01',
  '2088-01-01',
  '9999-12-31',
].map(at);
const ODD_NAMES = ["Hell's Kitchen/Clinton", "A#1?/'", '"; DROP TABLE x; --', 'Ñ 🚕\t\\', '__proto__'];
const sorted = (rows) => rows.map((row) => JSON.stringify(Object.entries(row).sort())).sort();

/** `open` gives an empty store. Making one is slow in Cassandra, so the tests share it, each in its own years. */
export function resultsContract(name, open) {
  describe(`results ${name}`, () => {
    let store;
    beforeAll(async () => {
      store = await open();
      return () => store.close();
    });

    test('sums are overwritten, read by series and range, and are no rows of the ledger', async () => {
      const read = async (...range) =>
        (await store.readSums(...range))
          .sort((a, b) => a.index - b.index)
          .map(({ index, data }) => [index, fingerprint(data)]);
      const rows = [-7001, -7000, -6998].map((index) => ({ index, data: someBytes(40, `sum ${index}`) }));
      const largest = { index: -7000, data: someBytes(MAX_SUM_BYTES) };
      expect(await read(2, -7001, -6998)).toEqual([]);
      for (const row of [...rows, largest]) await store.putSum(2, row);
      await store.putSum(3, rows[1]);

      const stored = (...some) => some.map(({ index, data }) => [index, fingerprint(data)]);
      expect(await read(2, -7001, -6998)).toEqual(stored(rows[0], largest, rows[2]));
      expect(await read(2, -6999, -6998)).toEqual(stored(rows[2]));
      expect(await read(3, -7000, -7000)).toEqual(stored(rows[1]));
      expect(await store.readLedger({ first: -7001, last: -6998 })).toEqual([]);
    });

    test('what was never written reads as empty', async () => {
      const start = at('1800-01-01');
      expect(await store.readWindow(start)).toBeUndefined();
      expect(await store.readWindows([], true)).toEqual([]);
      expect(await store.readWindows([start, start + HOUR], true)).toEqual([]);
      expect(await store.readLedger({ first: 1000, last: 2000, limit: 2 })).toEqual([]);
      expect(await store.readLive(hourAt(start))).toEqual([]);
      expect(await store.readStats(['Midtown'], hourAt(start))).toEqual([]);
    });

    test('the first pin stands', async () => {
      expect(await store.readPin()).toBeUndefined();
      const pins = await Promise.all(['a', 'b', 'c'].map((each) => store.pin(`'${each}é`.repeat(900))));
      expect(new Set([...pins, await store.readPin(), await store.pin('later')]).size).toBe(1);
      expect(pins[0]).toHaveLength(2700);
    });

    test('a window is replaced only by the version after it', async () => {
      const start = at('2001-01-01');
      expect(await store.replaceWindow(windowRow(start, { version: 2 }))).toBe(false);
      expect(await store.replaceWindow(windowRow(start))).toBe(true);
      expect(await store.replaceWindow(windowRow(start, { stamp: 9 }))).toBe(false);
      expect(await store.readWindow(start)).toEqual(windowRow(start));
      expect(await store.replaceWindow(windowRow(start, { version: 3 }))).toBe(false);
      const next = windowRow(start, { version: 2, revision: 2, final: true, details: new Uint8Array() });
      expect(await store.replaceWindow(next)).toBe(true);
      expect(await store.replaceWindow({ ...next, stamp: 9 })).toBe(false);
      expect(await store.replaceWindow({ ...next, version: 3 })).toBe(true);
      expect(await store.readWindow(start)).toEqual({ ...next, version: 3 });
    });

    test('of writers that race for a window, exactly one wins', async () => {
      const start = at('2002-01-01');
      for (const version of [1, 2]) {
        const won = await Promise.all(
          [0, 1, 2, 3].map((stamp) => store.replaceWindow(windowRow(start, { version, stamp }))),
        );
        expect(won.filter(Boolean)).toHaveLength(1);
        expect(await store.readWindow(start)).toMatchObject({ version, stamp: won.indexOf(true) });
      }
    });

    test('the largest window comes back whole', async () => {
      const totals = someBytes(200_000);
      const row = windowRow(at('2003-01-01'), {
        totals,
        details: someBytes(LARGEST_WINDOW_BYTES - totals.length, 'b'),
      });
      expect(await store.replaceWindow(row)).toBe(true);
      expect(await store.replaceWindow({ ...row, version: 2 })).toBe(true);
      const read = await store.readWindow(row.start);
      expect([read.totals, read.details].map(fingerprint)).toEqual(
        [row.totals, row.details].map(fingerprint),
      );
    });

    test('windows are read by their starts, however those are spread', async () => {
      const run = Array.from({ length: 40 }, (_, index) => at('2004-01-01') + index * 7 * HOUR);
      for (const start of [...run, ...ODD_TIMES]) await store.replaceWindow(windowRow(start));
      const missing = [run[3] + HOUR, at('2050-01-01')];
      for (const starts of [
        run,
        run.filter((_, index) => index % 9 === 0),
        ODD_TIMES,
        [ODD_TIMES[1], run[39]],
        [run[5]],
      ]) {
        const rows = starts.map((start) => windowRow(start));
        expect(await store.readWindows(starts, true)).toEqual(rows);
        const withGaps = [...starts, ...missing].sort((a, b) => a - b);
        expect(await store.readWindows(withGaps, false)).toEqual(
          rows.map((row) => ({ ...row, details: new Uint8Array() })),
        );
      }
    });

    test('windows are read by a span of starts', async () => {
      const starts = [-1, 0, 1, 9 * DAY, 20 * DAY].map((later) => at('2006-01-01') + later);
      const rows = starts.map((start) => windowRow(start));
      for (const row of rows) await store.replaceWindow(row);
      expect(await store.readWindowsIn({ start: starts[1], end: starts[4] }, true)).toEqual(rows.slice(1, 4));
      expect(await store.readWindowsIn({ start: starts[0], end: starts[1] }, false)).toEqual([
        { ...rows[0], details: new Uint8Array() },
      ]);
      expect(await store.readWindowsIn({ start: starts[1], end: starts[1] }, true)).toEqual([]);
    });

    test('a live row that was read is removed only while it has that version', async () => {
      const span = hourAt(at('2007-01-01'));
      const rows = [0, 1, 2].map((shard) => liveRow(span.start, { shard }));
      await store.putLive(rows);
      const read = (await store.readLive(span)).filter(({ shard }) => shard < 2);
      const newer = { ...rows[1], version: rows[1].version + 1 };
      await store.putLive([newer]);
      await store.removeLiveRows(read);
      await store.removeLiveRows(read);
      expect(sorted(await store.readLive(span))).toEqual(sorted([newer, rows[2]]));
      await store.removeLive(span);
    });

    test('the ledger is read from either end, and replaced only by the next version', async () => {
      const rows = [-2400, -1, 0, 3, 10].map((bucket) => ({
        bucket,
        version: 1,
        data: someBytes(8, `${bucket}`),
      }));
      for (const row of rows) expect(await store.replaceLedger(row)).toBe(true);
      const buckets = async (range) =>
        (await store.readLedger({ first: -3e8, last: 999, ...range })).map((row) => row.bucket);
      expect(await store.readLedger({ first: -2400, last: 10 })).toEqual(rows);
      expect(await buckets({ limit: 2 })).toEqual([-2400, -1]);
      expect(await buckets({ limit: 9 })).toEqual([-2400, -1, 0, 3, 10]);
      expect(await buckets({ limit: 2, newestFirst: true })).toEqual([10, 3]);
      expect(await buckets({ first: -1, last: 3, newestFirst: true })).toEqual([3, 0, -1]);
      expect(await buckets({ first: 0, last: 0 })).toEqual([0]);
      expect(await buckets({ first: 3, last: 0 })).toEqual([]);
      const next = { bucket: -1, version: 2, data: someBytes(5) };
      const tries = [{ version: 1 }, { version: 3 }, { bucket: 5 }, {}, {}];
      const won = [];
      for (const change of tries) won.push(await store.replaceLedger({ ...next, ...change }));
      expect(won).toEqual([false, false, false, true, false]);
      expect(await store.readLedger({ first: -1, last: -1 })).toEqual([next]);
    });

    test('live rows are kept by their four-part key, and read and removed by span', async () => {
      const start = at('1969-12-31');
      const rows = [
        ...[{}, { side: 'fare' }, { shard: 1023 }, { page: 12 }].map((more) => liveRow(start, more)),
        ...[DAY - 600, DAY, 2 * DAY].map((later) => liveRow(start + later)),
        liveRow(at('2088-01-01')),
      ];
      await store.putLive(rows.map((row) => ({ ...row, version: 7, data: someBytes(99) })));
      await store.putLive(rows);
      expect(sorted(await store.readLive({ start, end: start + 2 * DAY }))).toEqual(sorted(rows.slice(0, 6)));
      expect(sorted(await store.readLive({ start: start + 1, end: start + DAY + 1 }))).toEqual(
        sorted(rows.slice(4, 6)),
      );
      expect(await store.readLive({ start, end: start })).toEqual([]);
      await store.removeLive({ start, end: start + DAY });
      expect(sorted(await store.readLive(ALL_TIME))).toEqual(sorted(rows.slice(5)));
      await store.putLive([rows[0]]);
      expect(await store.readLive(hourAt(start))).toEqual([rows[0]]);
    });

    test('a statistic is replaced only by a higher revision, each neighborhood on its own', async () => {
      const window = hourAt(at('2005-01-01'));
      await store.putStats(window, [statsCopy('A', 1), statsCopy('B', 2, 3)]);
      await store.putStats(window, [statsCopy('A', 9), statsCopy('C', 4)]);
      await store.putStats(window, [statsCopy('B', 9, 2), statsCopy('C', 0, 2)]);
      const rows = await store.readStats(['A', 'B', 'C', 'D'], window);
      expect(rows.map((row) => `${row.neighborhood} ${row.rides} ${row.revision}`).sort()).toEqual([
        'A 1 1',
        'B 2 3',
        'C 0 2',
      ]);
      expect(await store.holdsForeignRows()).toBe(false);
    });

    test('statistics that race end at the highest revision, and lose no neighborhood', async () => {
      const window = hourAt(at('2006-01-01'));
      await Promise.all(
        [2, 4, 1, 3].map((n) => store.putStats(window, [statsCopy('A', n, n), statsCopy(`N${n}`, n, n)])),
      );
      const rows = await store.readStats(['A', 'N1', 'N2', 'N3', 'N4'], window);
      expect(rows.map((row) => `${row.neighborhood} ${row.rides}`).sort()).toEqual([
        'A 4',
        'N1 1',
        'N2 2',
        'N3 3',
        'N4 4',
      ]);
    });

    test('statistics keep any name and time, and are read by the ends of their windows', async () => {
      for (const start of ODD_TIMES)
        await store.putStats(
          hourAt(start),
          ODD_NAMES.map((each) => statsCopy(each, 3)),
        );
      const row = (neighborhood, start) => ({
        ...{ neighborhood, windowEnd: start + HOUR, revision: 1 },
        ...{ rides: 3, totalFare: 30.3, totalTip: 4.5, totalMiles: 6 },
      });
      const all = ODD_NAMES.flatMap((each) => ODD_TIMES.map((start) => row(each, start)));
      expect(sorted(await store.readStats(ODD_NAMES, ALL_TIME))).toEqual(sorted(all));
      expect(await store.readStats([ODD_NAMES[0]], { start: 0, end: HOUR })).toEqual([row(ODD_NAMES[0], 0)]);
    });
  });
}
