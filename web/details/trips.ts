import { utcFormat } from 'd3';
import { isRated, isTimed } from '../../src/domain/totals/formulas.js';
import { distanceIn } from '../../src/domain/totals/metric.js';
import { isCard } from '../../src/domain/trip/cards.js';
import { capitalized, counted } from '../../src/domain/words.js';
import { questionOf } from '../data/answers.js';
import { isRefusal } from '../data/api.js';
import type { Basis } from '../data/basis.js';
import type { Figures, TripRow, TripsReply } from '../data/replies.js';
import {
  MEASURES,
  basisWords,
  count,
  display,
  local,
  sampleOf,
  shown,
  unitWord,
  type MeasureName,
} from '../measures.js';
import { filterWords } from '../time/week.js';
import { momentWords, whenWords } from '../time/words.js';
import { choose } from '../view/view-state.js';
import type { Order, TripSort } from '../view/view.js';
import { action, listOf, type Detail, type Line } from './list.js';

const LISTED_TRIPS = 100;

const money = MEASURES.totalFare.format;
const pickupWords = utcFormat('%a %b %-d, %-I:%M %p');

const sortWords = (unit = unitWord()): Record<TripSort, { heading: string; desc: string; asc: string }> => ({
  pickupTime: { heading: 'Picked up', desc: 'newest', asc: 'oldest' },
  tipPerMile: { heading: `Tip per ${unit}`, desc: `highest tip per ${unit}`, asc: `lowest tip per ${unit}` },
  tip: { heading: 'Tip', desc: 'highest tip', asc: 'lowest tip' },
  fare: { heading: 'Fare', desc: 'highest fare', asc: 'lowest fare' },
  miles: { heading: unit === 'km' ? 'Km' : 'Miles', desc: 'longest', asc: 'shortest' },
  seconds: { heading: 'Minutes', desc: 'longest lasting', asc: 'briefest' },
});

/** New York's codes for the ways to pay that are not cards. Any other is shown as it was written. */
const PAYMENTS = new Map(
  Object.entries({
    'Flex fare': ['0'],
    Cash: ['2', 'CSH', 'CAS'],
    'No charge': ['3', 'NOC'],
    Dispute: ['4', 'DIS'],
    Unknown: ['5', 'UNK'],
    Voided: ['6'],
  }).flatMap(([words, codes]) => codes.map((code) => [code, words])),
);

const paymentWords = ({ payment }: TripRow, { cardPayments }: Basis): string =>
  isCard(payment ?? '', cardPayments)
    ? 'Card'
    : (PAYMENTS.get(payment?.toUpperCase() ?? '') ?? payment ?? '–');

/** Why a measure leaves a trip out, or nothing when it counts it. */
export function whyLeftOut(
  { payment, fare, miles, seconds }: TripRow,
  { view: { measure }, cardPayments }: Basis,
): string {
  const { sample } = MEASURES[measure];
  const cents = Math.round(100 * fare);
  if (measure === 'refunds') return cents < 0 ? '' : 'not a refund';
  if (cents < 0)
    return sample !== 'rides' || ['rides', 'totalMiles', 'totalKm', 'passengers'].includes(measure)
      ? 'a refund'
      : '';
  if (sample === 'rides') return '';
  if (cents === 0) return 'no fare';
  if (sample === 'timedRides') return isTimed(cents, seconds ?? 0) ? '' : 'no usable duration';
  if (!isCard(payment ?? '', cardPayments)) return 'not by card';
  return isRated(cents, Math.round(100 * miles)) ? '' : 'no distance';
}

/** The totals of all the trips, listed or not, and under them those of the trips that the measure counts. */
function totalsOf(figures: Figures, measure: MeasureName): Line[] {
  const line = (title: string, ...cells: string[]): Line => ({
    cells: [title, ...cells, ...Array<string>(9 - cells.length).fill('')],
  });
  const show = (name: MeasureName): string => shown(figures, local(name)).replace(/ (mi|km)$/, '');
  const trips = counted(figures.rides + (figures.refunds ?? 0), 'trip');
  const sums: MeasureName[] = ['tipPerMile', 'totalTip', 'totalFare', 'totalMiles'];
  const all = line(`All ${trips}`, ...sums.map(show));
  const basis = `The ${basisWords(figures, measure)}`;
  if (MEASURES[measure].sample === 'cardRides')
    return [all, line(basis, show('cardTipPerMile'), show('cardTip'), '', show('cardMiles'))];
  return sampleOf(figures, measure).noun === 'ride'
    ? [all]
    : [all, line(`${basis}: ${show('earningsPerHour')} an hour`)];
}

/** The trips behind the figures of the chosen place, or else of all places. */
export async function tripsPanel(basis: Basis): Promise<Detail> {
  const { answers, view, calendar, range, figures } = basis;
  const by = (sort: TripSort, order: Order): Promise<TripsReply> =>
    answers.json('trips', { ...questionOf(range, view), sort, order, limit: LISTED_TRIPS });
  // A range with too many trips to sort is listed by time.
  const reply = await by(view.sort ?? 'pickupTime', view.order ?? 'desc').catch((error: unknown) => {
    if (view.sort && isRefusal(error)) return by('pickupTime', 'desc');
    throw error;
  });
  const { rows, next, prunedBefore, order } = reply;
  const { measure } = view;
  const sorts = sortWords();
  const sorted = reply.sort as TripSort;
  const heading = (sort: TripSort): HTMLElement =>
    action(sorts[sort].heading + (sort === sorted ? { desc: ' ↓', asc: ' ↑' }[order] : ''), () =>
      choose({ sort, order: sort === sorted && order === 'desc' ? 'asc' : undefined }),
    );
  const lineOf = (trip: TripRow): Line => ({
    cells: [
      pickupWords(new Date(calendar.wall(Date.parse(trip.pickupTime)))),
      trip.miles > 0 ? money(trip.tip / distanceIn(trip.miles, display.units)) : '–',
      money(trip.tip),
      money(trip.fare),
      distanceIn(trip.miles, display.units).toFixed(display.units === 'km' ? 1 : 2),
      trip.seconds === null ? '–' : (trip.seconds / 60).toFixed(1),
      paymentWords(trip, basis),
      whyLeftOut(trip, basis) ? `No: ${whyLeftOut(trip, basis)}` : 'Yes',
      trip.pickup,
      trip.dropoff,
    ],
    mark: whyLeftOut(trip, basis) !== '' && 'uncounted',
  });
  const headings = [...(Object.keys(sorts) as TripSort[]).map(heading), 'Paid by', 'Counted', 'From', 'To'];
  const question = { ...questionOf(range, view), sort: sorted, order };
  const all = (figures?.rides ?? 0) + (figures?.refunds ?? 0);
  const listed =
    next === null ? counted(rows.length, 'trip') : `${count(rows.length)} of ${counted(all, 'trip')}`;
  const when = whenWords(range, calendar, filterWords(view));
  const notes = [
    rows.length > 0
      ? `${listed} that began ${when}, the ${sorts[sorted][order]} first.`
      : `No trips ${when}.`,
    view.sort && view.sort !== sorted && 'The range has too many trips to sort in another way.',
    figures &&
      sampleOf(figures, measure).noun !== 'ride' &&
      `${capitalized(MEASURES[measure].title)} counts only the ${basisWords(figures, measure)}, and the others are gray.`,
    prunedBefore &&
      `Trips before ${momentWords(Date.parse(prunedBefore), calendar)} were pruned, and only their totals remain.`,
  ];
  return {
    title: `Trips from ${view.place ?? 'the whole city'}`,
    note: notes.filter(Boolean).join(' '),
    list: listOf(headings, rows.map(lineOf), [1, 5], figures && totalsOf(figures, measure)),
    trips: rows.length > 0 ? { question, isPruned: prunedBefore !== null } : undefined,
  };
}
