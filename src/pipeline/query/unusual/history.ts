// Which earlier windows a window is held against. They are chosen from the ledger, and only those chosen are read.
import { addDays, HOUR, WEEK } from '../../../domain/time/calendar.js';
import { chunksOf, firstPassing, joinSpans } from '../../../domain/time/spans.js';
import { DAY, type EpochSecond, type Span } from '../../../domain/time/time.js';
import type { Windowing } from '../../../domain/time/windowing.js';
import { tripsIn } from '../../../domain/totals/counts.js';
import { WEEKS } from '../../../domain/unusual/detect.js';
import { Figures } from '../../../domain/unusual/figures.js';
import type { Weeks } from '../../../domain/unusual/usual.js';
import { allWindows } from '../scan.js';
import type { WindowEntry, WindowSource } from '../window-source.js';

/** So many windows on each side of the same time show how much a figure drifts from week to week. */
const AROUND = 3;
const MOST_OF_A_DAY = 24;
/** Less than this before a window is no history at all. */
const LEAST_OF_A_DAY = { seconds: 6 * HOUR, trips: 20 };

/** A closed window with trips, one that had none, or one of which nothing is known. */
export type Past = WindowEntry | 'empty' | undefined;

/** For each earlier week, the window at the same time, and then those around it. */
export type PastWeeks = [NonNullable<Past>, ...Past[]][];

export const isEntry = (past: Past): past is WindowEntry => typeof past === 'object';

/** The days from a window to the one that it is first held against. */
const stepOf = ({ seconds }: Windowing): number => 7 * Math.ceil(seconds / WEEK);

export class History {
  private constructor(
    private readonly windowing: Windowing,
    /** Oldest first. */
    readonly entries: readonly WindowEntry[],
  ) {}

  /** Lists the windows of a span, and all that they may be held against. It knows of none from `until` on. */
  static async of(source: WindowSource, { start, end }: Span, until = Infinity): Promise<History> {
    const { windowing } = source;
    const margin = DAY + (AROUND + 1) * windowing.seconds;
    const spans = Array.from({ length: WEEKS.most + 1 }, (_, weeks) => {
      const back = weeks * stepOf(windowing) * DAY;
      return { start: start - back - margin, end: Math.min(until, end - back + (weeks > 0 ? margin : 0)) };
    });
    // Each list costs a few calls, which is worth saving only when it would pass over many windows.
    const lists = joinSpans(spans, 1000 * windowing.seconds).map((span) => allWindows(source, span));
    return new History(windowing, (await Promise.all(lists)).flat());
  }

  /** The windows of a span that have no trips, though they had one or two weeks before. */
  silentIn(span: Span): Span[] {
    const silent = new Map<EpochSecond, Span>();
    for (const entry of this.entries) {
      for (const weeks of [1, 2]) {
        const window = this.weeksFrom(entry, weeks);
        const isWithin = window.start >= span.start && window.end <= span.end;
        if (isWithin && this.entries[this.indexFrom(window.start)]?.start !== window.start)
          silent.set(window.start, window);
      }
    }
    return [...silent.values()];
  }

  weeksOf(window: Span): PastWeeks {
    const { windowing } = this;
    const around = Math.min(AROUND, Math.floor((3 * DAY) / windowing.seconds));
    const weeks: PastWeeks = [];
    for (let back = 1; back <= WEEKS.most; back++) {
      const { start, end } = this.weeksFrom(window, -back);
      const same = this.pastAt(start);
      if (!same) continue;
      const week: PastWeeks[number] = [same];
      for (let step = -around; step <= around; step++)
        if (step !== 0)
          week.push(this.pastAt(windowing.at((start + end) / 2 + step * windowing.seconds).start));
      weeks.push(week);
    }
    return weeks;
  }

  dayBefore({ start }: Span): WindowEntry[] {
    const from = start - Math.max(DAY, AROUND * this.windowing.seconds);
    const all = this.entries
      .slice(this.indexFrom(from), this.indexFrom(start))
      .filter(({ state }) => state === 'closed');
    if (tripsIn(all) < LEAST_OF_A_DAY.trips || start - all[0].start < LEAST_OF_A_DAY.seconds) return [];
    // The first of each hour, so that one window and the next are held against the same ones.
    const part = ({ start }: Span): number => Math.floor((start * MOST_OF_A_DAY) / DAY);
    return all.filter((entry, at) => at === 0 || part(entry) !== part(all[at - 1]));
  }

  /** A silence of more than a day is taken for missing data, and teaches nothing. */
  pastAt(start: EpochSecond): Past {
    const at = this.indexFrom(start);
    const before = at > 0 ? this.entries[at - 1] : undefined;
    const entry = this.entries.at(at);
    if (entry?.start === start) return entry.state === 'closed' ? entry : undefined;
    return before && entry && entry.start - before.end <= DAY ? 'empty' : undefined;
  }

  private weeksFrom({ start, end }: Span, weeks: number): Span {
    const { windowing } = this;
    return windowing.at(addDays(Math.floor((start + end) / 2), weeks * stepOf(windowing), windowing.zone));
  }

  /** Of the first entry that starts at or after a time. */
  private indexFrom(time: EpochSecond): number {
    return firstPassing(this.entries, ({ start }) => start >= time);
  }
}

const MOST_KEPT_BYTES = 48 * 2 ** 20;
const READ_TOGETHER = 100;

type FiguresOf = (past: NonNullable<Past>) => Figures;
type Read = (pasts: readonly Past[]) => Promise<FiguresOf>;

export const figuresOfWeeks = (weeks: PastWeeks, figuresOf: FiguresOf): Weeks =>
  weeks.map(([same, ...around]) => [figuresOf(same), ...around.map((past) => past && figuresOf(past))]);

/** Reads the figures of windows. It keeps those last used, since the next weeks need them too. */
export function figuresReader(source: WindowSource, { ridesOnly = false } = {}): Read {
  const kept = new Map<EpochSecond, Figures>();
  const room = MOST_KEPT_BYTES / Figures.bytesFor(source.names.length);
  return async (pasts) => {
    const wanted = new Map(pasts.filter(isEntry).map((entry) => [entry.start, entry]));
    const missing: WindowEntry[] = [];
    for (const [start, entry] of wanted) {
      const figures = kept.get(start);
      // A map keeps its keys in the order in which they were set.
      if (figures && kept.delete(start)) kept.set(start, figures);
      else missing.push(entry);
    }
    for (const chunk of chunksOf(missing, READ_TOGETHER))
      for (const view of await source.read(chunk, false))
        kept.set(view.start, new Figures(view.pickups, ridesOnly));
    for (const start of kept.keys()) {
      if (kept.size <= room || wanted.has(start)) break;
      kept.delete(start);
    }
    return (past) => (isEntry(past) && kept.get(past.start)) || Figures.EMPTY;
  };
}
