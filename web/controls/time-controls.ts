import { chosenRange, type Scene } from '../data/scene.js';
import { byId, onClick, onToggle, setMenu, setText } from '../dom.js';
import { DAY, holds, type Range } from '../time/calendar.js';
import { closerLength, widerLength } from '../time/extent.js';
import { playing } from '../time/player.js';
import { spansFor } from '../time/ranges.js';
import { daysWords, hoursWords } from '../time/week.js';
import { lengthWords, shortRangeWords, stepWords } from '../time/words.js';
import { choose, chosenView } from '../view/view-state.js';

/** The range before or after the chosen one, or undefined where the data ends. */
function beside(scene: Scene, direction: 1 | -1): Range | undefined {
  const { range } = chosenRange(scene);
  const more = direction === 1 ? range.to < scene.data.main.to : range.from > scene.data.main.from;
  return more ? scene.calendar.beside(range, direction) : undefined;
}

/** `find` is asked again at each press, so a quick second one goes on from what the first one asked for. */
function offerStep<Found>(id: string, find: () => Found | undefined, take: (found: Found) => void): void {
  // A button that is off keeps its place in the order of tabs, so that the focus is not lost on it.
  byId(id).ariaDisabled = String(find() === undefined);
  onClick(id, () => {
    const found = find();
    if (found) take(found);
  });
}

const move = (range: Range): void => choose({ range });
const zoom = (length: number): void => choose({ timeline: Math.ceil(length / 1000) * 1000 }, 'replace');

/** The button that says which time is shown, the menu of lengths, and the buttons around the timeline. */
export function drawTimeControls(scene: Scene): void {
  const { calendar, data } = scene;
  const { range, span } = chosenRange(scene);
  const { days, hours } = chosenView;
  const isFixed = chosenView.range !== undefined || data.ended;
  const words = (length: number): string => (isFixed ? lengthWords(length) : `Latest ${stepWords(length)}`);
  const when = isFixed ? shortRangeWords(range, calendar) : words(span);
  setText('when', [when, days && daysWords(days), hours && hoursWords(hours)].filter(Boolean).join(' · '));

  const spans = [...spansFor(calendar), span].sort((a, b) => a - b);
  const menu = setMenu('span', spans, span, words);
  menu.onchange = () => {
    const span = Number(menu.value);
    choose(chosenView.range ? { range: calendar.endingAt(chosenRange(scene).range.to, span) } : { span });
  };

  const following = !chosenView.range && (!data.ended || holds(range, data.main));
  setText('live', data.ended ? 'All the data' : following ? 'Following live' : 'Follow live');
  byId('live').ariaPressed = String(following);
  onToggle('live', () => {
    if (data.ended) choose({ range: undefined, span: undefined, compare: undefined });
    else choose({ range: chosenView.range ? undefined : chosenRange(scene).range });
  });

  offerStep('earlier', () => beside(scene, -1), move);
  offerStep('later', () => beside(scene, 1), move);
  offerStep('wider', () => widerLength(scene), zoom);
  offerStep('closer', () => closerLength(scene), zoom);
  setText('play', playing ? 'Pause' : calendar.windowMs < DAY ? 'Play the day' : 'Play the days');
  byId('timeline').onkeydown = (event) => {
    if (event.altKey || !['ArrowLeft', 'ArrowRight'].includes(event.key)) return;
    event.preventDefault();
    byId(event.key === 'ArrowLeft' ? 'earlier' : 'later').click();
  };
}
