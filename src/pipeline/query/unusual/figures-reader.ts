import { chunksOf } from '../../../domain/time/spans.js';
import type { EpochSecond } from '../../../domain/time/time.js';
import { Figures } from '../../../domain/unusual/figures.js';
import type { Weeks } from '../../../domain/unusual/usual.js';
import type { WindowEntry, WindowSource } from '../window-source.js';
import { isEntry, type Past, type PastWeeks } from './history.js';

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
