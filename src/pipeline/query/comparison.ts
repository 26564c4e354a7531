// The parameter `compare`: the same range some time earlier, and which changes are beyond noise.
import { addDays, addMonths, parsePeriod, WEEK } from '../../domain/time/calendar.js';
import { ALL_TIME, DAY, formatDuration, type EpochSecond, type Span } from '../../domain/time/time.js';
import type { Windowing } from '../../domain/time/windowing.js';
import { changeInCount, changeInRatio } from '../../domain/totals/noise.js';
import { measuresOf, zeroTotals, type Totals } from '../../domain/totals/totals.js';
import type { Place } from '../../domain/trip/records.js';
import { lengthOf } from './answer-windows.js';
import type { Changes } from './api/replies.js';
import { ParameterError, type Question } from './question.js';
import { rangeOf, type RangeSum } from './sum-range.js';
import type { WindowSource } from './window-source.js';

export interface Shift {
  move(time: EpochSecond, direction: 1 | -1): EpochSecond;
  /** The shift is a whole number of these seconds. */
  unit: number;
}

/** Days and months go by the zone's clocks, so that an evening is compared with an evening when they change. */
export function shiftOf(text: string, { seconds: stored, zone }: Windowing): Shift {
  const period = parsePeriod(text);
  const seconds = period === undefined ? lengthOf('compare', text) : period === 'week' ? WEEK : DAY;
  if (seconds % stored !== 0)
    throw new ParameterError(
      'compare',
      `${text} is not a multiple of the stored window, ${formatDuration(stored)}`,
    );
  return {
    move(time, direction) {
      if (typeof period === 'number') return addMonths(time, direction * period, zone);
      return seconds % DAY === 0
        ? addDays(time, (direction * seconds) / DAY, zone)
        : time + direction * seconds;
    },
    unit: seconds,
  };
}

export interface Comparison {
  before: RangeSum;
  /** Of a place, or of all. */
  changesOf(place?: Place): Changes;
}

const totalsOf = ({ byPlace, total }: RangeSum, place: Place | undefined): Totals =>
  place === undefined ? total : (byPlace.get(place) ?? zeroTotals());

const lengthIn = ({ start, end }: Span): number => end - start;

/** `now` is what `sum` gave for `span`. `source` has every window, whatever the question's filter. */
export async function compareRange(
  source: WindowSource,
  question: Question,
  { span, now, shift }: { span: Span | undefined; now: RangeSum; shift: Shift },
  sum: (span: Span | undefined) => Promise<RangeSum>,
): Promise<Comparison> {
  const earlier = ({ start, end }: Span): Span => ({
    start: shift.move(start, -1),
    end: shift.move(end, -1),
  });
  const [oldest, newest] = await Promise.all([
    source.list(ALL_TIME, 1, 'oldest'),
    rangeOf(source, { last: 1 }),
  ]);
  const range = span && newest && { ...span, end: span.end === ALL_TIME.end ? newest.end : span.end };
  const before = await sum(range && earlier(range));

  // Rides are compared only where both ranges are whole: not before the first stored window, nor while more may come.
  const common = range && {
    start: Math.max(range.start, shift.move(oldest[0].start, 1)),
    end: Math.min(range.end, newest.end, now.openFrom),
  };
  const cycle = question.days !== undefined ? WEEK : question.hours !== undefined ? DAY : 1;
  const sameHours = shift.unit % cycle === 0;
  let ridesOf: (place?: Place) => Changes['rides'] = () => null;
  if (common && sameHours && lengthIn(common) > 0 && lengthIn(earlier(common)) > 0) {
    const isAll = common.start === range.start && common.end === range.end;
    const [later, sooner] = isAll ? [now, before] : [await sum(common), await sum(earlier(common))];
    const share = lengthIn(common) / (lengthIn(common) + lengthIn(earlier(common)));
    ridesOf = (place) => changeInCount(totalsOf(later, place).rides, totalsOf(sooner, place).rides, share);
  }
  return {
    before,
    changesOf(place) {
      const [is, was] = [now, before].map((each) => measuresOf(totalsOf(each, place)));
      return {
        rides: ridesOf(place),
        tipPerMile: changeInRatio('tipPerMile', is, was),
        cardTipPerMile: changeInRatio('cardTipPerMile', is, was),
        earningsPerHour: changeInRatio('earningsPerHour', is, was),
      };
    },
  };
}
