import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import { Windowing } from '../../src/domain/time/windowing.js';
import { Calendar, DAY, HOUR, MINUTE } from '../../web/time/calendar.js';
import { Extent } from '../../web/time/extent.js';
import { mainStretch, spansFor, tellingSpan } from '../../web/time/ranges.js';
import { ticksOf } from '../../web/time/ticks.js';
import { lengthWords, rangeWords, tickWords } from '../../web/time/words.js';
import { formatView, parseView } from '../../web/view/view.js';

const START = Date.UTC(2013, 0, 1);
const bars = (count, length, trips, from = START) =>
  Array.from({ length: count }, (_, i) => ({ from: from + i * length, to: from + (i + 1) * length, trips }));

test.each(['UTC', 'America/New_York', 'Asia/Kolkata', 'Australia/Lord_Howe'])(
  "the page's windows are the app's in %s",
  (zone) => {
    for (const length of [HOUR, DAY, 7 * DAY]) {
      const calendar = new Calendar(zone, length);
      const windowing = new Windowing(length / 1000, TimeZone.named(zone));
      for (let time = START; time < START + 365 * DAY; time += 19 * HOUR) {
        const { start, end } = windowing.at(time / 1000);
        expect(calendar.windowAt(time)).toEqual({ from: start * 1000, to: end * 1000 });
      }
    }
  },
);

test('a day of 23 hours is still one day', () => {
  const calendar = new Calendar('America/New_York', DAY);
  const from = Date.parse('2013-03-10T05:00:00Z');
  const day = calendar.snap({ from, to: from + DAY });
  expect([day.to - day.from, rangeWords(day, calendar)]).toEqual([23 * HOUR, 'on Mar 10, 2013']);
});

test('strays are left off the timeline, and the quiet ends of a year are not', () => {
  const year = bars(8760, HOUR, 100);
  const [early, late] = [1900, 2088].map((stray) => bars(1, HOUR, 3, Date.UTC(stray, 0, 1)));
  expect(mainStretch([...early, ...year, ...late])).toEqual({ from: START, to: START + 365 * DAY });
  expect(mainStretch(late)).toEqual({ from: late[0].from, to: late[0].to });
});

test('the opening range is the shortest with enough trips', () => {
  expect(tellingSpan(bars(180, HOUR, 20_000), new Calendar('UTC', HOUR))).toBe(HOUR);
  expect(tellingSpan(bars(180, HOUR, 300), new Calendar('UTC', HOUR))).toBe(DAY);
  expect(tellingSpan(bars(50, MINUTE, 2), new Calendar('UTC', MINUTE))).toBe(HOUR);
});

test('no span on offer holds more windows than the API sums', () => {
  expect(spansFor(new Calendar('UTC', MINUTE)).at(-1)).toBe(DAY);
  expect(spansFor(new Calendar('UTC', HOUR)).at(-1)).toBe(365 * DAY);
});

test('the timeline holds still while the range moves within it, and takes in new windows', () => {
  const extent = new Extent();
  const calendar = new Calendar('UTC', HOUR);
  const hours = (from, to) => ({ from: from * HOUR, to: to * HOUR });
  expect(extent.around(hours(99, 100), hours(0, 100), calendar)).toEqual(hours(52, 100));
  expect(extent.around(hours(53, 54), hours(0, 100), calendar)).toEqual(hours(52, 100));
  expect(extent.around(hours(53, 54), hours(0, 102), calendar)).toEqual(hours(52, 102));
  // Following the newest window, it slides and keeps its length.
  expect(extent.around(hours(102, 103), hours(0, 103), calendar)).toEqual(hours(55, 103));
});

test.each(['America/New_York', 'Asia/Kolkata', 'Australia/Lord_Howe', 'America/Sao_Paulo'])(
  'bars and steps have no gap and no overlap where the clocks of %s change',
  (zone) => {
    for (const [window, step] of [
      [15 * MINUTE, HOUR],
      [HOUR, 2 * HOUR],
      [HOUR, 6 * HOUR],
      [HOUR, DAY],
    ]) {
      const calendar = new Calendar(zone, window);
      // The days around every change of these zones' clocks.
      for (const day of ['02-15', '03-08', '04-05', '10-04', '10-18', '11-01']) {
        const start = Date.parse(`2013-${day}`);
        for (let bar = calendar.barAt(start, step); bar.to < start + 4 * DAY;) {
          const next = calendar.barAt(bar.to, step);
          // Lord Howe's clocks jump from 2:00 to 2:30, so an edge is round just before the jump or just after it.
          const isRound = [calendar.wall(next.to), calendar.wall(next.to - 1000) + 1000].some(
            (wall) => wall % window === 0,
          );
          expect([next.from, next.to > next.from, isRound]).toEqual([bar.to, true, true]);
          expect([calendar.beside(bar, 1).from, calendar.beside(next, -1).to]).toEqual([bar.to, bar.to]);
          bar = next;
        }
      }
    }
  },
);

test('any name survives the URL', () => {
  const roundTrip = fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (name) => {
    const view = { measure: 'rides', place: `${name}%3A&=#`, search: name, span: 90 * MINUTE };
    const url = new URL('http://127.0.0.1/');
    url.hash = formatView(view);
    expect(parseView(url.hash)).toEqual(view);
  });
  fc.assert(roundTrip, { seed: 6 });
});

test('a narrow axis takes fewer ticks, so that their labels do not touch', () => {
  const hour = { from: START, to: START + HOUR };
  const labels = (width) =>
    ticksOf(hour, new Calendar('UTC', MINUTE), width).map(({ wall }) => tickWords(wall));
  expect(labels(1600)).toHaveLength(13);
  expect(labels(240)).toEqual(['Jan 1, 2013', '12:30\u00a0a.m.', '1\u00a0a.m.']);
});

test('a long length is told in days', () => {
  expect([90 * MINUTE, 36 * HOUR, 754 * HOUR].map(lengthWords)).toEqual([
    '90 minutes',
    '36 hours',
    '31 days, 10 hours',
  ]);
});
