import { tripsIn } from '../../src/domain/totals/counts.js';
import { counted } from '../../src/domain/words.js';
import type { Scene } from '../data/scene.js';
import { setOffer } from '../dom.js';
import { count } from '../measures.js';
import { choose } from '../view/view-state.js';
import { holds, type Range } from './calendar.js';

/** While the page follows a stream, counts the trips of the open windows, and offers them with one click. */
function drawOpen({ data, range, view }: Scene): void {
  const open = data.newest.filter((bar) => bar.from >= data.openFrom);
  const text = `Open, still filling: ${counted(tripsIn(open), 'trip')}.`;
  if (open.length === 0) setOffer('open-key', '');
  else if (view.range || view.compare || data.openFrom <= data.main.from) setOffer('open-key', text);
  else if (range.to > data.openFrom)
    setOffer('open-key', text, ['Leave them out', () => choose({ withOpen: false })]);
  else setOffer('open-key', text, ['Count them now', () => choose({ withOpen: true })]);
}

/** Counts the trips that lie outside the range, and offers them with one click. */
export function drawCoverage(scene: Scene): void {
  const { data, range, bars, view } = scene;
  drawOpen(scene);
  const outside = holds(range, data.all) ? 0 : data.trips - tripsIn(bars.filter((bar) => holds(range, bar)));
  if (outside <= 0) return setOffer('coverage', '');
  const strays = holds(range, data.main) ? ', dated far from the rest' : '';
  const text = `${count(outside)} of ${counted(data.trips, 'trip')} ${outside === 1 ? 'is' : 'are'} outside this range${strays}.`;
  const later = data.later.filter((bar) => !holds(range, bar));
  const offer = (label: string, range: Range): void =>
    setOffer('coverage', text, [label, () => choose({ range })]);
  if (view.compare || (!data.fits && later.length === 0)) setOffer('coverage', text);
  else if (data.fits) offer('Include them', data.all);
  else offer(`Show the ${count(tripsIn(later))} dated later`, { from: later[0].from, to: data.all.to });
}
