import { chosenRange, type Scene } from '../data/scene.js';
import { byId, onClick, onToggle, setEnabled, setOptions, setText } from '../dom.js';
import { DAY, holds, type Range } from '../time/calendar.js';
import { closerLength, widerLength } from '../time/extent.js';
import { spansFor } from '../time/ranges.js';
import { daysWords, hoursWords } from '../time/week.js';
import { lengthWords, shortRangeWords, stepWords } from '../time/words.js';
import type { ViewState } from '../view/view-state.js';
import type { View } from '../view/view.js';

/** The range before or after this one, or undefined where the data ends. */
function beside({ calendar, data }: Scene, range: Range, direction: 1 | -1): Range | undefined {
  const more = direction === 1 ? range.to < data.main.to : range.from > data.main.from;
  return more ? calendar.beside(range, direction) : undefined;
}

/** Such as "Latest 6 hours" or "Jan 1 – 31, 2024 · Fridays". */
function summaryOf(view: View, scene: Scene): string {
  const { range, span } = chosenRange(view, scene);
  const when =
    view.range || scene.data.ended ? shortRangeWords(range, scene.calendar) : `Latest ${stepWords(span)}`;
  return [when, view.days && daysWords(view.days), view.hours && hoursWords(view.hours)]
    .filter(Boolean)
    .join(' · ');
}

/** The button that says which time is shown, the menu of lengths, and the buttons around the timeline. */
export class TimeControls {
  private scene: Scene | undefined;

  constructor(private readonly state: ViewState) {
    const { choose } = state;
    // A quick second press goes on from the range that the first one asked for.
    const withRange = (act: (scene: Scene, range: Range) => void) => (): void =>
      this.scene && act(this.scene, chosenRange(state.view, this.scene).range);
    const menu = byId<HTMLSelectElement>('span');
    const resize = withRange(({ calendar }, { to }) => {
      const span = Number(menu.value);
      choose(state.view.range ? { range: calendar.endingAt(to, span) } : { span });
    });
    const follow = withRange(({ data }, range) => {
      if (data.ended) choose({ range: undefined, span: undefined, compare: undefined });
      else choose({ range: state.view.range ? undefined : range });
    });
    const move = (direction: 1 | -1): (() => void) =>
      withRange((scene, from) => {
        const range = beside(scene, from, direction);
        if (range) choose({ range });
      });
    const zoom = (lengthOf: typeof widerLength): (() => void) =>
      withRange((scene) => {
        const timeline = lengthOf(scene);
        if (timeline) choose({ timeline: Math.ceil(timeline / 1000) * 1000 }, 'replace');
      });
    menu.addEventListener('change', resize);
    onToggle('live', follow);
    onClick('earlier', move(-1));
    onClick('later', move(1));
    onClick('wider', zoom(widerLength));
    onClick('closer', zoom(closerLength));
    byId('timeline').addEventListener('keydown', (event) => {
      if (event.altKey || !['ArrowLeft', 'ArrowRight'].includes(event.key)) return;
      event.preventDefault();
      byId(event.key === 'ArrowLeft' ? 'earlier' : 'later').click();
    });
  }

  draw(scene: Scene, playing: boolean): void {
    const { view } = this.state;
    const { calendar, data } = (this.scene = scene);
    const { range, span } = chosenRange(view, scene);
    const following = !view.range && (!data.ended || holds(range, data.main));
    setText('when', summaryOf(view, scene));
    setText('live', data.ended ? 'All the data' : following ? 'Following live' : 'Follow live');
    byId('live').setAttribute('aria-pressed', String(following));
    setEnabled('earlier', beside(scene, range, -1) !== undefined);
    setEnabled('later', beside(scene, range, 1) !== undefined);
    setEnabled('wider', widerLength(scene) !== undefined);
    setEnabled('closer', closerLength(scene) !== undefined);
    setText('play', playing ? 'Pause' : calendar.windowMs < DAY ? 'Play the day' : 'Play the days');
    const spans = [...new Set([...spansFor(calendar), span])].sort((a, b) => a - b);
    const words = (length: number): string =>
      view.range || data.ended ? lengthWords(length) : `Latest ${stepWords(length)}`;
    setOptions(
      'span',
      spans.map((length) => [String(length), words(length)]),
      String(span),
    );
  }
}
