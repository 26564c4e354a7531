import { compareCodePoints } from '../../domain/geo/locator.js';
import type { EpochSecond, Span } from '../../domain/time/time.js';
import { chunksOf } from '../../domain/time/spans.js';
import type { WindowSource } from '../query/window-source.js';
import { listWindows } from '../query/scan.js';
import { collect } from '../batches.js';

/** A row that the reference wrote. Its first releases stored no tips. */
export interface ReferenceRow extends Sums {
  neighborhood: string;
  windowEnd: EpochSecond;
}

export interface Sums {
  rides: number;
  fareCents: number;
  tipCents: number | null;
}

export const VERDICTS = ['equal', 'more-rides', 'fewer-rides', 'other-amounts'] as const;

export interface Comparison extends Span {
  /** Only when comparing by neighborhood. */
  neighborhood: string | undefined;
  ours: Sums;
  reference: Sums;
  /** Of ours against the reference's. A side with no row counts as zero. */
  verdict: (typeof VERDICTS)[number];
}

export interface Compared {
  /** In order of window and name. */
  rows: Comparison[];
  /** Names in the reference's rows that our boundaries lack. */
  strangeNames: string[];
  /** `shorter` windows were added up into ours. `longer` ones cannot be compared. */
  referenceWindows: 'same' | 'shorter' | 'longer';
}

type Pair = Omit<Comparison, 'verdict'>;

const WINDOWS_AT_ONCE = 500;

/** Fewer ends than this can fall on a coarser grid by chance. */
const MIN_WINDOW_ENDS = 3;

function add(sum: Sums, part: Sums): void {
  sum.rides += part.rides;
  sum.fareCents += part.fareCents;
  sum.tipCents = sum.tipCents === null || part.tipCents === null ? null : sum.tipCents + part.tipCents;
}

function verdictOf({ ours, reference }: Pair): Comparison['verdict'] {
  if (ours.rides !== reference.rides) return ours.rides > reference.rides ? 'more-rides' : 'fewer-rides';
  const sameTips = reference.tipCents === null || reference.tipCents === ours.tipCents;
  return sameTips && ours.fareCents === reference.fareCents ? 'equal' : 'other-amounts';
}

const commonDivisor = (a: number, b: number): number => (b === 0 ? Math.abs(a) : commonDivisor(b, a % b));

function lengthOf(ends: ReadonlySet<EpochSecond>, { windowing }: WindowSource): Compared['referenceWindows'] {
  if ([...ends].some((end) => windowing.at(end).start !== end)) return 'shorter';
  const step = [...ends].reduce(commonDivisor, 0);
  return ends.size >= MIN_WINDOW_ENDS && step > windowing.seconds ? 'longer' : 'same';
}

/**
 * Sets our closed windows beside the reference's rows, from the first that we have in the span to the
 * last. Undefined when there is none. A window that is still open on our side is left out. With no `neighborhoods`, all
 * are compared. `readReference` yields at least the rows with `span.start < windowEnd <= span.end`, in any order.
 */
export async function compareWindows(
  source: WindowSource,
  readReference: (span: Span) => AsyncIterable<readonly ReferenceRow[]>,
  { span, byNeighborhood, neighborhoods }: { span: Span; byNeighborhood: boolean; neighborhoods: string[] },
): Promise<Compared | undefined> {
  const windows = (await collect(listWindows(source, span, WINDOWS_AT_ONCE))).flat();
  const closed = windows.filter(({ state }) => state === 'closed');
  if (closed.length === 0) return undefined;
  const covered = { start: closed[0].start, end: closed[closed.length - 1].end };
  const open = new Set(windows.filter(({ state }) => state === 'open').map(({ start }) => start));
  const isWanted = (name: string): boolean => neighborhoods.length === 0 || neighborhoods.includes(name);

  const pairs = new Map<string, Pair>();
  function pairAt({ start, end }: Span, name: string): Pair {
    const neighborhood = byNeighborhood ? name : undefined;
    const key = `${start}/${neighborhood ?? ''}`;
    const zero = (): Sums => ({ rides: 0, fareCents: 0, tipCents: 0 });
    let pair = pairs.get(key);
    if (!pair) pairs.set(key, (pair = { start, end, neighborhood, ours: zero(), reference: zero() }));
    return pair;
  }

  for (const some of chunksOf(closed, WINDOWS_AT_ONCE)) {
    for (const window of await source.read(some, false)) {
      for (const [place, totals] of window.pickups) {
        const [rides, fareCents, tipCents] = totals.sums;
        if (isWanted(source.names[place]))
          add(pairAt(window, source.names[place]).ours, { rides, fareCents, tipCents });
      }
    }
  }

  const names = new Set<string>();
  const ends = new Set<EpochSecond>();
  for await (const rows of readReference(covered)) {
    for (const row of rows) {
      if (row.windowEnd <= covered.start || row.windowEnd > covered.end || !isWanted(row.neighborhood))
        continue;
      const window = source.windowing.at(row.windowEnd - 1);
      if (open.has(window.start)) continue;
      add(pairAt(window, row.neighborhood).reference, row);
      names.add(row.neighborhood);
      ends.add(row.windowEnd);
    }
  }

  for (const name of source.names) names.delete(name);
  return {
    rows: [...pairs.values()]
      .map((pair) => ({ ...pair, verdict: verdictOf(pair) }))
      .sort((a, b) => a.start - b.start || compareCodePoints(a.neighborhood ?? '', b.neighborhood ?? '')),
    strangeNames: [...names].sort(compareCodePoints),
    referenceWindows: lengthOf(ends, source),
  };
}
