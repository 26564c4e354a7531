import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatDuration, formatTime, parseDuration, parseTime } from '../../../src/domain/time/time.js';
import { TimeZone } from '../../../src/domain/time/time-zone.js';
import { Windowing } from '../../../src/domain/time/windowing.js';
import { fareOf, NEW_YORK, rideOf, second, SEEDED } from '../records.js';

const DAY = 86_400;
const pickupOf = (half) => formatTime(half.key.pickup);
const between = (from, to) => fc.integer({ min: second(from), max: second(to) });

test('a time is written as a Date writes it, whatever was written before', () => {
  const times = fc.tuple(
    fc.integer({ min: -70e9, max: 260e9 }),
    fc.array(fc.integer({ min: -DAY, max: DAY })),
  );
  const property = fc.property(times, ([first, steps]) => {
    for (const time of [first, first + 0.5, ...steps.map((step) => first + step)])
      expect(formatTime(time)).toBe(new Date(time * 1000).toISOString().replace('.000Z', 'Z'));
  });
  fc.assert(property, SEEDED);
});

describe('a pickup time', () => {
  test('is read as Date writes it, in any year', () => {
    const property = fc.property(between('0001-01-01', '9999-12-31'), (time) => {
      expect(parseTime(new Date(time * 1000).toISOString())).toEqual({
        local: time,
        offset: 0,
        hasClock: true,
      });
    });
    fc.assert(property, SEEDED);
  });

  test.each([
    ...['1900-02-29T00:00', '2013-04-31T00:00', '2013-13-01T00:00', '2013-00-10T00:00', '0000-01-01T00:00'],
    ...['2013-01-01T24:00', '2013-01-01T08:60', '2013-01-01T08:00+19:00', '1357027800', '01/02/2013 08:00'],
    '2013-01-01T08:00:60',
  ])('cannot be %s', (text) => {
    expect(parseTime(text)).toBeUndefined();
  });

  test.each([
    ['winter', '2013-01-01 08:00:00', '2013-01-01T13:00:00Z'],
    ['summer', '2013-07-01 08:00:00', '2013-07-01T12:00:00Z'],
    ['the skipped hour, read as an hour later', '2013-03-10 02:30:00', '2013-03-10T07:30:00Z'],
    ['the second after it', '2013-03-10 03:00:00', '2013-03-10T07:00:00Z'],
    ['the repeated hour, read as the first', '2013-11-03 01:30:00', '2013-11-03T05:30:00Z'],
    ['the second after that', '2013-11-03 02:00:00', '2013-11-03T07:00:00Z'],
  ])('with no zone is in TIME_ZONE: %s', (_, pickupTime, instant) => {
    const rules = { zone: NEW_YORK };
    expect(pickupOf(rideOf({ pickupTime }, rules))).toBe(instant);
    expect(pickupOf(fareOf({ pickupTime }, rules))).toBe(instant);
    expect(pickupOf(fareOf({ pickupTime }))).toBe(`${pickupTime.replace(' ', 'T')}Z`);
  });

  test("has its offset believed, unless it is a ride's and those are ignored", () => {
    const stamped = { pickupTime: '2013-01-01T08:00:00+05:30' };
    const ignore = { zone: NEW_YORK, rideOffset: 'ignore' };
    expect(pickupOf(rideOf(stamped, { zone: NEW_YORK }))).toBe('2013-01-01T02:30:00Z');
    expect(pickupOf(rideOf(stamped, ignore))).toBe('2013-01-01T13:00:00Z');
    expect(pickupOf(fareOf(stamped, ignore))).toBe('2013-01-01T02:30:00Z');
  });
});

describe('windows', () => {
  const shown = (seconds, zone, time) =>
    Object.values(new Windowing(seconds, zone).at(second(time))).map(formatTime);

  test('hold their start and not their end, and follow the clock of the zone in any era', () => {
    const kolkata = TimeZone.named('Asia/Kolkata');
    expect(shown(3600, kolkata, '2013-01-01T08:30:00Z')).toEqual([
      '2013-01-01T08:30:00Z',
      '2013-01-01T09:30:00Z',
    ]);
    expect(shown(3600, TimeZone.UTC, '1900-01-01T07:59:59Z')).toEqual([
      '1900-01-01T07:00:00Z',
      '1900-01-01T08:00:00Z',
    ]);
    expect(shown(7 * 60, kolkata, '1970-01-01T00:08:00Z')).toEqual([
      '1970-01-01T00:07:00Z',
      '1970-01-01T00:14:00Z',
    ]);
  });

  test('of six hours last five or seven when the clocks change, and those of an hour repeat', () => {
    expect(shown(6 * 3600, NEW_YORK, '2013-03-10T08:00:00Z')).toEqual([
      '2013-03-10T05:00:00Z',
      '2013-03-10T10:00:00Z',
    ]);
    expect(shown(6 * 3600, NEW_YORK, '2013-11-03T08:00:00Z')).toEqual([
      '2013-11-03T04:00:00Z',
      '2013-11-03T11:00:00Z',
    ]);
    expect(shown(3600, NEW_YORK, '2013-11-03T06:30:00Z')).toEqual([
      '2013-11-03T06:00:00Z',
      '2013-11-03T07:00:00Z',
    ]);
  });

  test('of a day run from midnight to midnight in the zone, for 23 or 25 hours when the clocks change', () => {
    expect(shown(DAY, NEW_YORK, '2013-01-02T04:59:59Z')).toEqual([
      '2013-01-01T05:00:00Z',
      '2013-01-02T05:00:00Z',
    ]);
    expect(shown(DAY, NEW_YORK, '2013-03-10T12:00:00Z')).toEqual([
      '2013-03-10T05:00:00Z',
      '2013-03-11T04:00:00Z',
    ]);
    expect(shown(DAY, NEW_YORK, '2013-11-03T12:00:00Z')).toEqual([
      '2013-11-03T04:00:00Z',
      '2013-11-04T05:00:00Z',
    ]);
  });

  test.each([
    ['America/Sao_Paulo', '2013-10-20', 'skips midnight'],
    ['America/Havana', '2013-11-03', 'has midnight twice'],
    ['America/St_Johns', '2009-11-01', 'goes back across midnight'],
    ['Australia/Lord_Howe', '2013-10-06', 'changes by half an hour'],
    ['Australia/Lord_Howe', '2013-04-07', 'goes back half an hour'],
    ['Europe/Berlin', '2013-10-27', 'shows 02:00 twice'],
    ['Pacific/Apia', '2011-12-30', 'skips a day'],
  ])('cover each second once in %s, which on %s %s', (name, date) => {
    const days = new Windowing(DAY, TimeZone.named(name));
    for (const seconds of [900, 3600, 2 * 3600, 6 * 3600, DAY, 2 * DAY, 7 * DAY]) {
      const windowing = new Windowing(seconds, TimeZone.named(name));
      for (let time = second(date) - 2 * DAY; time < second(date) + 2 * DAY; time += 1800) {
        const window = windowing.at(time);
        expect(window.start <= time && time < window.end).toBe(true);
        expect([windowing.at(window.start), windowing.at(window.end - 1)]).toEqual([window, window]);
        expect(windowing.at(window.end).start).toBe(window.end);
        if (seconds < DAY) expect(windowing.at(days.at(time).start).start).toBe(days.at(time).start);
      }
    }
  });
});

test("a zone's offsets give the clock readings that Intl gives", () => {
  const clock = new Intl.DateTimeFormat('sv-SE', {
    timeZone: NEW_YORK.name,
    dateStyle: 'short',
    timeStyle: 'medium',
  });
  const times = fc.oneof(between('1850-01-01', '2100-01-01'), between('2013-11-03', '2013-11-04'));
  const property = fc.property(times, (time) => {
    expect(time + NEW_YORK.offsetAt(time)).toBe(second(`${clock.format(time * 1000)}Z`));
  });
  fc.assert(property, SEEDED);
  expect(TimeZone.named('New York')).toBeUndefined();
});

test('lengths of time are read in short and long forms', () => {
  const texts = ['90s', '1m', '1 minute', '1 Hour', '2 days', '1w', '1', '1.5h', '-1m', '1 month'];
  expect(texts.map(parseDuration)).toEqual([90, 60, 60, 3600, 2 * DAY, 7 * DAY, ...Array(4).fill(undefined)]);
  expect([90, 120, 3600, 7 * DAY].map(formatDuration)).toEqual(['90s', '2m', '1h', '7d']);
});
