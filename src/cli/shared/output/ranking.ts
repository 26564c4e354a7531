import { UNKNOWN } from '../../../domain/geo/locator.js';
import { MEASURES, type MeasureName, type Measures } from '../../../domain/totals/measures.js';
import { inUnits, valueIn } from '../../../domain/totals/metric.js';
import { hasInterval, intervalOf } from '../../../domain/totals/noise.js';
import { sampleOf, type Sample } from '../../../domain/totals/sums.js';
import {
  moneyFormat,
  PLAIN_DISPLAY,
  UNIT_WORDS,
  type Display,
  type Units,
} from '../../../domain/trip/conventions.js';
import { SAMPLE_NOUNS, capitalized, listWords } from '../../../domain/words.js';
import { rankingColumns } from '../../../pipeline/query/api/csv.js';
import type { Changes, RankingReply, RankingRow } from '../../../pipeline/query/api/replies.js';
import { pickedMeasures, sortColumnOf, type SortColumn } from '../../../pipeline/query/columns.js';
import type { Question } from '../../../pipeline/query/question.js';
import { counted, linesOf, print, say } from '../terminal.js';
import {
  NO_TRIPS,
  caption,
  headingOf,
  markOf,
  measureColumn,
  measureText,
  nameColumns,
  nameOf,
  nounOf,
  sayIfOpenLeftOut,
} from './columns.js';
import { printRows, type Format } from './rows.js';
import { figure, right, type TableColumn } from './table.js';

const USUAL: MeasureName[] = ['rides', 'averageFare', 'averageTip', 'tipPerMile', 'cardTipPerMile'];
const MOST_NAMED = 5;

type Notes = (string | false)[];

const sampleNotes = (units: Units): Record<Sample, string | false> => ({
  rides: false,
  cardRides: `Card rides were paid by card, and have a fare and at least ${units === 'km' ? '0.16 km' : '0.10 miles'}.`,
  timedRides: 'Earnings are fare plus tip, over the time of rides with a fare that took 1 minute to 6 hours.',
});

const changeOf = (changes: Changes | undefined, measure: MeasureName): Changes['rides'] | undefined =>
  changes?.[measure as keyof Changes];

/** Such as "+12% ▲". */
function changeText(row: Measures & Pick<RankingRow, 'previous' | 'change'>, measure: MeasureName): string {
  const now = row[measure];
  const before = row.previous?.[measure];
  const mark = markOf(changeOf(row.change, measure));
  if (now === null || !before) return `- ${mark}`;
  const percent = Math.round(((now - before) / Math.abs(before)) * 100);
  return `${percent > 0 ? '+' : ''}${figure(percent + 0)}% ${mark}`;
}

const intervalColumn = (measure: MeasureName): TableColumn<RankingRow> =>
  right(
    '95% interval',
    (row) =>
      intervalOf(row, measure)
        ?.map((end) => figure(end, 2))
        .join(' to ') ?? '-',
  );

const comparedColumns = (measure: MeasureName): TableColumn<RankingRow>[] => [
  right('Before', (row) => measureText(measure, row.previous?.[measure] ?? null)),
  right('Change', (row) => changeText(row, measure)),
];

function verdictNotes({ verdict, order, sort, ranked, by }: RankingReply, { currency }: Display): Notes {
  if (!verdict || ranked === 0 || by === 'all') return [];
  if (ranked === 1) return [`Only one ${nounOf({ by })} has a rank, so there is no leader.`];
  const { leader, level, surest } = verdict;
  if (!surest) return ['No lead is sure: an interval takes 10 trips, in windows that have its sums.'];
  const best = order === 'asc' ? 'lowest' : 'best';
  const end = (order === 'asc' ? surest.high : surest.low) ?? 0;
  const per = sort === 'earningsPerHour' ? 'an hour' : sort.endsWith('Km') ? 'a km' : 'a mile';
  const bound = `${order === 'asc' ? 'at most' : 'at least'} ${moneyFormat(currency).format(end)} ${per}`;
  if (leader !== null) return [`${leader} is clearly the ${best}, with ${bound}.`];
  return [
    `Too close to call: ${listWords(level.map(nameOf), MOST_NAMED, 'more')} are level (=).`,
    (order === 'asc' || end > 0) && `The ${best} that is sure is ${nameOf(surest)}, with ${bound}.`,
  ];
}

const lengthOf = ({ from, to }: Pick<RankingReply, 'from' | 'to'>): number =>
  Date.parse(to ?? '') - Date.parse(from ?? '') || 0;

function comparisonNotes({ previous, total, from, to, sort }: RankingReply, units: Units): Notes {
  if (!previous) return [];
  if (!previous.covered)
    return [
      'Nothing is compared: the data does not cover both this range and the earlier one. --from and --to pick another.',
    ];
  if (previous.to === null) return ['The earlier range has no trips.'];
  const all = { ...total, previous: previous.total, change: previous.change };
  const measures = ['rides', hasInterval(sort) ? sort : inUnits('tipPerMile', units)] as const;
  const overall = measures.map((measure) => `${MEASURES[measure].words} ${changeText(all, measure)}`.trim());
  return [
    `Against ${previous.from} to ${previous.to}: ${overall.join(', ')}.`,
    '▲ and ▼ mark a change that is beyond noise, and is no mere return to what earlier ranges had.',
    from !== null &&
      lengthOf({ from, to }) !== lengthOf(previous) &&
      'The ranges differ in length, so a mark on rides goes by their rate in the time that both have.',
    from !== null &&
      previous.to > from &&
      'The two ranges overlap, which hides changes; shorten this one with --from or --last.',
  ];
}

function rankNotes(reply: RankingReply, unranked: RankingRow[], { units, currency }: Display): Notes {
  const { total, minRides, minRidesCounts, by } = reply;
  const sort = reply.sort as SortColumn;
  const money = moneyFormat(currency);
  const unit = UNIT_WORDS[units];
  const tips = total[inUnits('tipPerMile', units)];
  const cardTips = total[inUnits('cardTipPerMile', units)];
  const unknown = unranked.find((row) => nameOf(row) === UNKNOWN);
  const hidden = unranked.length - (unknown ? 1 : 0);
  const cardRides = total.cardRides === null ? 'card rides' : counted(total.cardRides, 'card ride');
  const byCard = cardTips === null ? '' : `, and ${money.format(cardTips)} over the ${cardRides}`;
  const noun = SAMPLE_NOUNS[minRidesCounts];
  return [
    tips !== null &&
      `Tips are ${money.format(tips)} a ${unit} over all ${counted(total.rides, 'ride')}${byCard}.`,
    byCard &&
      by !== 'payment' &&
      by !== 'all' &&
      `Meters record no cash tips, so only card tip per ${unit} compares ${by === 'vendor' ? 'vendors' : 'places'} fairly.`,
    sort !== 'neighborhood' && sampleNotes(units)[sampleOf(sort)],
    !!total.refunds &&
      `Average fare, average tip and tip per ${unit} are net of ${counted(total.refunds, 'refund')}. A refund is no ride.`,
    sort !== 'neighborhood' && total[sort] === null
      ? `These trips give no figure for ${MEASURES[sort].words}. ` +
        'If an earlier release stored them, `tipstream load` their files again.'
      : minRides > 1 && `A rank takes ${counted(minRides, noun)}; --min-rides changes that.`,
    hidden > 0 && `Not shown: ${counted(hidden, nounOf({ by }))} with too few ${noun}s or no figure.`,
    unknown !== undefined &&
      `Not ranked: ${'rides' in unknown ? counted(unknown.rides, 'ride') : 'the rides'} ${by === 'vendor' || by === 'payment' ? 'with' : 'in'} no known ${nounOf({ by })}.`,
  ];
}

/** The app chooses its default sort in miles. A table shows the same ranking in the fleet's units. */
function sortedIn(reply: RankingReply, units: Units): RankingReply {
  const { verdict } = reply;
  const sort = reply.sort as MeasureName;
  const end = (value: number | null): number | null => value && valueIn(sort, value, units);
  const surest = verdict?.surest
    ? { ...verdict.surest, low: end(verdict.surest.low), high: end(verdict.surest.high) }
    : null;
  return { ...reply, sort: inUnits(sort, units), verdict: verdict && { ...verdict, surest } };
}

/** A table leaves out the unranked, unless they were asked for by name or have changed beyond noise. */
export async function printRanking(
  format: Format,
  given: RankingReply,
  question: Question,
  display = PLAIN_DISPLAY,
): Promise<void> {
  const { units } = display;
  const local = (names: MeasureName[]): MeasureName[] => names.map((name) => inUnits(name, units));
  const inFleetUnits = question.sort === undefined ? sortedIn(given, units) : given;
  const sort = sortColumnOf(inFleetUnits.sort) as SortColumn;
  const reply = { ...inFleetUnits, sort };
  const byPlace = reply.by === 'pickup' || reply.by === 'dropoff';
  const { verdict } = reply;
  const previous = reply.previous?.covered ? reply.previous : undefined;
  const byName = byPlace && question.neighborhood !== undefined;
  const picked = pickedMeasures(question.columns);
  const usual = local(previous ? (hasInterval(sort) ? ['rides'] : ['rides', 'tipPerMile']) : USUAL);
  const sorted = sort === 'neighborhood' ? [] : previous ? [sort] : [sampleOf(sort), sort];
  const own = sorted.filter((measure) => sampleOf(measure) !== 'rides' || !usual.includes(measure));
  const measures = picked ?? [...usual.filter((measure) => !own.includes(measure)), ...own];
  const level = new Set(verdict?.level.map(nameOf));
  const intervals = !picked && verdict && hasInterval(sort) ? [intervalColumn(sort)] : [];
  const compared = new Map(measures.map((measure) => [measure, previous ? comparedColumns(measure) : []]));
  const table: TableColumn<RankingRow>[] = [
    right('#', (row) => (level.has(nameOf(row)) ? '=' : figure(row.rank))),
    ...nameColumns(reply),
    ...[...compared].flatMap(([measure, more]) => [
      measureColumn(measure),
      ...(measure === sort ? intervals : []),
      ...more,
    ]),
  ];
  const lesser = local(['averageTip', 'averageFare', 'cardTipPerMile', 'tipPerMile']);
  const spare = [
    ...lesser.filter((measure) => measure !== sort).map(headingOf),
    ...[...compared.values()].flatMap((more) => more.slice(0, 1)),
    ...(previous ? intervals : own.length > 1 ? [headingOf('rides')] : []),
  ];

  const stands = ({ change }: RankingRow): boolean =>
    measures.some((measure) => markOf(changeOf(change, measure)) !== ' ');
  const shortened = format === 'table' && byPlace && !byName && reply.rows.some((row) => row.rank !== null);
  const isShown = (row: RankingRow): boolean => !shortened || row.rank !== null || stands(row);
  const gone =
    format === 'table' && question.limit === undefined ? (previous?.gone.filter(isShown) ?? []) : [];
  const rows = [...reply.rows.filter(isShown), ...gone];
  const captioned = format === 'table' && rows.length > 0;
  if (captioned) {
    const end = { pickup: 'pickup ', dropoff: 'drop-off ' }[reply.by as string] ?? '';
    const words = sort === 'neighborhood' ? 'name' : MEASURES[sort].words;
    const title = reply.by === 'all' ? 'All trips' : capitalized(`${end}${nounOf(reply)}s by ${words}`);
    const from = byPlace ? '' : question.neighborhood?.join(', ');
    await print(caption(from ? `${title}, from ${from}` : title, reply, question));
  }
  await printRows(format, { csv: rankingColumns(question), table, spare }, [{ rows }]);
  if (captioned) {
    const hidden = reply.rows.filter((row) => !isShown(row));
    const notes = [
      verdictNotes(reply, display),
      comparisonNotes(reply, units),
      rankNotes(reply, hidden, display),
    ];
    await print(`\n${linesOf(notes.flat()) || '\n'}`);
  }
  const tooFew = reply.total.rides > 0 && !byName;
  if (rows.length === 0)
    say(tooFew ? `No ${nounOf(reply)} has ${counted(reply.minRides, 'ride')}.` : NO_TRIPS);
  if (reply.by === 'dropoff') sayIfOpenLeftOut(reply);
}
