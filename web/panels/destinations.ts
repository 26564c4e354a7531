import { sum } from 'd3';
import { counted } from '../../src/domain/words.js';
import { TOP_DESTINATIONS, type Subject } from '../data/subject.js';
import { byId, element, onToggle, setText, showText } from '../dom.js';
import { count } from '../measures.js';

function item(name: string, rides: number, share: number): HTMLElement {
  const place = element('span', 'name', name);
  const bar = element('i', '');
  place.title = name;
  bar.style.width = `${100 * share}%`;
  return element('li', '', place, element('span', 'track', bar), element('span', 'number', count(rides)));
}

let expanded = false;

/** Where a place's riders go: the commonest few and the sum of the others, or on request all. */
export function drawDestinations(subject: Subject): void {
  const { name, routes } = subject;
  onToggle('destinations-all', () => {
    expanded = !expanded;
    drawDestinations(subject);
  });
  const long = routes.rows.length > TOP_DESTINATIONS + 1;
  const others = long && !expanded ? routes.rows.slice(TOP_DESTINATIONS) : [];
  const items = routes.rows
    .slice(0, routes.rows.length - others.length)
    .map(({ dropoff, rides }) =>
      item(dropoff === name ? `Within ${name}` : dropoff, rides, rides / routes.rows[0].rides),
    );
  const rest = sum(others, ({ rides }) => rides);
  if (others.length > 0) items.push(item(counted(others.length, 'other place'), rest, 0));
  byId('destinations').replaceChildren(...items);
  showText(
    'destinations-all',
    !long ? '' : expanded ? 'Show fewer' : `Show all ${count(routes.rows.length)}`,
  );
  byId('download-destinations').hidden = items.length === 0;
  const notes = [
    items.length === 0 && 'None in this range.',
    routes.openWindows > 0 && `Leaves out ${counted(routes.openWindows, 'window')} still open.`,
    !routes.exact && 'The rarest routes were not stored, so counts may be low.',
  ];
  setText('destinations-note', notes.filter(Boolean).join(' '));
}
