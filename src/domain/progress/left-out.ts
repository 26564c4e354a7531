// How many trips the figures lack, and why. A half that waits is one trip. A rejected record is one more only if
// no half of its trip is stored, and is none once its trip has been repaired.
import type { Counts } from '../totals/counts.js';
import { hasSide, hasVoidHalf } from '../trip/packed-trip.js';
import { SIDES, type Rejection, type Side } from '../trip/records.js';
import type { Summary } from './summary.js';
import { counted } from '../words.js';

/** Some records always lack a partner. It takes this share of the trips, and this many, to deserve a warning. */
const WARNING = { share: 0.05, least: 20 };
const MOST_FAULTS = 20;

/** So many records of one side were rejected for one cause. */
export interface RejectionCount {
  side: Side;
  reason: Rejection['reason'];
  cause: string;
  count: number;
}

/** A rejected record, and the key of its trip if that could be read. */
export interface Rejected extends Omit<RejectionCount, 'count'> {
  key?: string;
}

/** What the trips lack: their fare, their ride, both, or a time that is not pruned. */
export const LEFT_OUT_CAUSES = ['no-fare', 'no-ride', 'rejected', 'pruned'] as const;
type Cause = (typeof LEFT_OUT_CAUSES)[number];

export interface LeftOut {
  /** The sum of the causes. */
  trips: number;
  /** False when some record could not be tied to its trip. It is then taken for a waiting half's partner, if it can be. */
  exact: boolean;
  /** The commonest first. `rejections` are the faults of the records that these trips lack. */
  causes: { cause: Cause; trips: number; rejections: RejectionCount[] }[];
}

export interface Evidence {
  /** Each record once. */
  rejected: Iterable<Rejected>;
  /** The packed trip that is stored for a key. */
  tripOf(key: string): Int32Array | undefined;
  /** How many more records were rejected than were looked at. */
  unread?: Record<Side, number>;
}

const lacking = (side: Side): Cause => (side === 'ride' ? 'no-ride' : 'no-fare');

/** Quoted values are taken out, so that records with one fault count together and none is given away. */
export const rejectedOf = (side: Side, { reason, detail }: Rejection, key?: string): Rejected => ({
  side,
  reason,
  cause: detail.replace(/ ?"(?:[^"\\]|\\.)*"/g, ''),
  key,
});

/** The commonest first. */
export function countFaults(records: readonly (Rejected | RejectionCount)[]): RejectionCount[] {
  const faults = new Map<string, RejectionCount>();
  for (const record of records) {
    const { side, reason, cause } = record;
    const fault = faults.get(`${side} ${cause}`) ?? { side, reason, cause, count: 0 };
    fault.count += 'count' in record ? record.count : 1;
    faults.set(`${side} ${cause}`, fault);
  }
  const byName = [...faults].sort(([a], [b]) => (a < b ? -1 : 1));
  return byName
    .map(([, fault]) => fault)
    .sort((a, b) => b.count - a.count)
    .slice(0, MOST_FAULTS);
}

export function leftOutOf({ rides, fares }: Summary, evidence: Evidence): LeftOut {
  const trips = {
    'no-fare': rides.unmatched,
    'no-ride': fares.unmatched,
    rejected: 0,
    pruned: Math.max(rides.pruned ?? 0, fares.pruned ?? 0),
  };
  const behind: Record<Cause, Rejected[]> = { 'no-fare': [], 'no-ride': [], rejected: [], pruned: [] };
  const keyless: Record<Side, Rejected[]> = { ride: [], fare: [] };
  // Of the versions of a half that were all rejected, the one with the least cause stands for the others.
  const halves = new Map<string, Rejected & { key: string }>();
  const lookedAt = { ride: 0, fare: 0 };
  for (const record of evidence.rejected) {
    const { side, key, cause } = record;
    lookedAt[side]++;
    const known = halves.get(`${side} ${key}`);
    if (key === undefined) keyless[side].push(record);
    else if (!known || cause < known.cause) halves.set(`${side} ${key}`, { ...record, key });
  }
  for (const record of halves.values()) {
    const trip = evidence.tripOf(record.key);
    if (!trip) behind.rejected.push(record);
    else if (!hasSide(trip, 0, record.side) && !hasVoidHalf(trip, 0))
      behind[lacking(record.side)].push(record);
  }
  trips.rejected = new Set(behind.rejected.map(({ key }) => key)).size;
  let exact = trips.pruned === 0;
  for (const side of SIDES) {
    const cause = lacking(side);
    // The summary may be a little older than the cells.
    behind[cause].splice(trips[cause]);
    const unexplained = trips[cause] - behind[cause].length;
    const keyed = behind.rejected.filter((record) => record.side === side && record.key).length;
    // Records that were not looked at are taken to be repaired as often as the others.
    const lackedShare = (behind[cause].length + keyed + keyless[side].length) / (lookedAt[side] || 1);
    const untied = keyless[side].length + Math.round((evidence.unread?.[side] ?? 0) * lackedShare);
    trips.rejected = Math.max(trips.rejected, keyed + untied - unexplained);
    behind[cause] = behind[cause].concat(keyless[side].slice(0, unexplained));
    behind.rejected = behind.rejected.concat(keyless[side].slice(unexplained));
    exact &&= untied === 0;
  }
  const causes = LEFT_OUT_CAUSES.filter((cause) => trips[cause] > 0)
    .map((cause) => ({ cause, trips: trips[cause], rejections: countFaults(behind[cause]) }))
    .sort((a, b) => b.trips - a.trips);
  return { trips: causes.reduce((sum, each) => sum + each.trips, 0), exact, causes };
}

const figure = (count: number): string => count.toLocaleString('en-US');

function causeWords(
  { cause, trips, rejections }: LeftOut['causes'][number],
  exact: boolean,
  yet: string,
): string {
  const [s, has] = trips === 1 ? ['', 'has'] : ['s', 'have'];
  const fact = {
    'no-fare': `ride${s} ${has} no fare${yet}`,
    'no-ride': `fare${s} ${has} no ride${yet}`,
    rejected: `trip${s} ${has} only rejected records`,
    pruned: `trip${s} came for a time that was pruned, and may have been counted before`,
  }[cause];
  if (rejections.length === 0) return `${figure(trips)} ${fact}`;
  const faults = [...new Set(rejections.map((each) => each.cause))];
  const why = `${faults.length > 1 ? 'most often, ' : ''}${faults[0]}`;
  const records = rejections.reduce((sum, { count }) => sum + count, 0);
  const share = records === trips ? '' : `for ${exact ? '' : 'at least '}${figure(records)} of them `;
  const whose = cause === 'rejected' ? '' : `${share}the ${rejections[0].side} was rejected: `;
  return `${figure(trips)} ${fact} (${whose}${why})`;
}

/** The count and its causes, a sentence each, for the terminal and the page. */
export function leftOutWords(
  { trips, exact, causes }: LeftOut,
  inFigures: number,
  ended = true,
): [string, string] {
  const share = `${exact ? '' : 'About '}${figure(trips)} of ${counted(inFigures + trips, 'trip')}`;
  return [
    `${share} ${trips === 1 ? 'is' : 'are'} left out${ended ? '' : ' so far'}.`,
    `${causes.map((cause) => causeWords(cause, exact, ended ? '' : ' yet')).join('; ')}.`,
  ];
}

/** A sentence for a join that loses many records, though perhaps not most. */
export function unmatchedWarning({
  trips,
  waitingRides,
  waitingFares,
}: Pick<Counts, 'trips' | 'waitingRides' | 'waitingFares'>): string | undefined {
  const waiting = waitingRides + waitingFares;
  if (waiting < Math.max(WARNING.least, WARNING.share * (trips + waiting))) return undefined;
  const lacks = (count: number, side: Side, other: Side): string[] =>
    count > 0 ? [`${counted(count, `${side} has`, `${side}s have`)} no ${other}`] : [];
  const parts = [...lacks(waitingRides, 'ride', 'fare'), ...lacks(waitingFares, 'fare', 'ride')];
  return `${parts.join(' and ')}, so those trips are left out. Check that both sides are whole, and cover the same time.`;
}
