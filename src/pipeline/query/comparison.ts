// The parameter `compare`: the same range some time earlier, and which changes are beyond noise.
import { addDays, addMonths, parsePeriod, WEEK } from '../../domain/time/calendar.js';
import { overlapsAny } from '../../domain/time/spans.js';
import { ALL_TIME, DAY, formatDuration, type EpochSecond, type Span } from '../../domain/time/time.js';
import type { Windowing } from '../../domain/time/windowing.js';
import { tripsIn } from '../../domain/totals/counts.js';
import { inUnits } from '../../domain/totals/metric.js';
import {
  beyondUsual,
  changeInCount,
  changeInRatio,
  INTERVALS,
  type MeasureWithInterval,
} from '../../domain/totals/noise.js';
import { measuresOf, zeroTotals, type Totals } from '../../domain/totals/totals.js';
import type { Place } from '../../domain/trip/records.js';
import { lengthOf } from './answer-windows.js';
import type { Changes } from './api/replies.js';
import { OutOfReachError, ParameterError, type Question } from './question.js';
import { spanOf } from './range.js';
import { coveredTime } from './scan.js';
import { sumRange, type RangeSum } from './sum-range.js';
import { filtered } from './week-filter.js';
import type { WindowSource } from './window-source.js';

export interface Shift {
  move(time: EpochSecond, steps: number): EpochSecond;
  /** The shift is a whole number of these seconds. */
  unit: number;
}

/** Days and months go by the zone's clocks, so that an evening is compared with an evening when they change. */
export function shiftOf(text: string, { seconds: stored, zone }: Windowing): Shift {
  const period = parsePeriod(text);
  const seconds = period === undefined ? lengthOf('compare', text) : period === 'week' ? WEEK : DAY;
  const problem = `${text} is not a multiple of the stored window, ${formatDuration(stored)}`;
  if (seconds % stored !== 0) throw new ParameterError('compare', problem);
  return {
    move(time, steps) {
      if (typeof period === 'number') return addMonths(time, steps * period, zone);
      return seconds % DAY === 0 ? addDays(time, (steps * seconds) / DAY, zone) : time + steps * seconds;
    },
    unit: seconds,
  };
}

export interface Comparison {
  before: RangeSum;
  /** Whether the data covers both ranges. If not, no change can be told. */
  covered: boolean;
  /** Of a place, or of all. */
  changesOf(place?: Place): Changes;
}

const COMPARED_RATIOS = Object.keys(INTERVALS) as MeasureWithInterval[];
const UNTOLD = Object.fromEntries(['rides', ...COMPARED_RATIOS].map((name) => [name, null])) as Changes;

const totalsOf = ({ byPlace, total }: RangeSum, place: Place | undefined): Totals =>
  place === undefined ? total : (byPlace.get(place) ?? zeroTotals());

const lengthIn = ({ start, end }: Span): number => end - start;

/** So many earlier ranges show what is usual, where the data covers them all. */
const USUAL_RANGES = 3;

/** A range is covered if no more than this share of the trips fall at times that the data lacks in it. */
const MOST_UNCOVERED = 0.05;

/** Empty dates up to this share of a range are taken for days off, such as the weekends of a month. */
const LONGEST_BREAK = 0.1;

/** `now` is the sum of `span`. `source` has every window, whatever the question's filter. */
export async function compareRange(
  source: WindowSource,
  question: Question,
  { span, now, shift }: { span: Span | undefined; now: RangeSum; shift: Shift },
): Promise<Comparison> {
  const sum = (from: WindowSource, earlier: Span | undefined): Promise<RangeSum> =>
    sumRange(filtered(from, question), earlier, question, { isEarlier: true });
  const back = ({ start, end }: Span, steps: number): Span => ({
    start: shift.move(start, -steps),
    end: shift.move(end, -steps),
  });
  const newest = await spanOf(source, { last: 1 });
  const range = span && newest && { ...span, end: span.end === ALL_TIME.end ? newest.end : span.end };
  const before = await sum(source, range && back(range, 1));
  if (!range) return { before, covered: false, changesOf: () => UNTOLD };

  const steps = Array.from({ length: USUAL_RANGES + 1 }, (_, step) => step);
  const parts = now.entries.length > 0 ? now.entries : [{ ...range, trips: 1 }];
  const active = { start: parts[0].start, end: parts[parts.length - 1].end };
  const ranges = steps.map((step) => back(active, step));
  const stretches = await coveredTime(source, ranges, lengthIn(active) * LONGEST_BREAK);
  const hasData = overlapsAny(stretches);
  const isCovered = (step: number): boolean =>
    tripsIn(parts.filter((part) => !hasData(back(part, step)))) <= tripsIn(parts) * MOST_UNCOVERED;
  if (!isCovered(0) || !isCovered(1)) return { before, covered: false, changesOf: () => UNTOLD };

  const earlier = steps.slice(1, steps.every(isCovered) ? undefined : 2);

  // Only what is whole is compared. The data may begin inside the earlier range, and an open window lacks its long trips.
  const common = {
    start: Math.max(range.start, shift.move(stretches[0].start, 1)),
    end: Math.min(range.end, stretches[stretches.length - 1].end, now.openFrom),
  };
  const spans = [0, ...earlier].map((step) => back(common, step));
  const lengths = spans.map(lengthIn);
  if (lengths.some((length) => length <= 0)) return { before, covered: true, changesOf: () => UNTOLD };
  const sums = common.start === range.start && common.end === range.end ? [now, before] : [];
  try {
    for (const each of spans.slice(sums.length)) sums.push(await sum(source.withoutMedians ?? source, each));
  } catch (error) {
    // Ranges whose trips cannot be read tell no more of what is usual than those that the data lacks.
    if (!(error instanceof OutOfReachError) || sums.length < 2) throw error;
    sums.length = 2;
  }
  const cycle = question.days !== undefined ? WEEK : question.hours !== undefined ? DAY : 1;
  const sameHours = shift.unit % cycle === 0;

  function changesOf(place?: Place): Changes {
    const all = sums.map((each) => measuresOf(totalsOf(each, place)));
    const inRides = changeInCount(all[0].rides, all[1].rides, lengths[0] / (lengths[0] + lengths[1]));
    const rates = all.map(({ rides }, at) => rides / lengths[at]);
    const changes = { ...UNTOLD, rides: sameHours ? beyondUsual(inRides, rates) : null };
    for (const name of COMPARED_RATIOS) {
      // A measure in kilometers has the verdict of its twin, whatever their rounding.
      const judged = inUnits(name, 'mi') as MeasureWithInterval;
      const values = all.map((each) => each[judged]);
      changes[name] = beyondUsual(changeInRatio(judged, all[0], all[1]), values);
    }
    return changes;
  }
  return { before, covered: true, changesOf };
}
