import { chosenRange, type Scene } from '../data/scene.js';
import { byId, setText } from '../dom.js';
import { isoOf, type Range } from '../time/calendar.js';
import { rangeWords, stepWords } from '../time/words.js';
import { afterPress } from '../view/press.js';
import type { ViewState } from '../view/view-state.js';

const ENDS = ['from', 'to'] as const;

/**
 * The From and To fields. A half-typed date is often a valid one, so what is typed stays a draft until the reader
 * presses Enter or Show, or leaves both fields. A draft holds both fields still, and both are applied as they stand.
 */
export class RangeForm {
  private readonly form = byId<HTMLFormElement>('range');
  private readonly fields = ENDS.map((end) => byId<HTMLInputElement>(end));
  private scene: Scene | undefined;
  private isDraft = false;
  /** What the fields were last filled with. */
  private filled: Range = { from: 0, to: 0 };

  constructor(private readonly state: ViewState) {
    const { form } = this;
    form.addEventListener('input', () => (this.isDraft = true));
    form.addEventListener('keydown', ({ key }) => {
      // A field with a part missing sends no `input`, so the key itself begins the draft.
      if (/^(\d|Backspace|Delete)$/.test(key)) this.isDraft = true;
      if (key === 'Enter' && this.isDraft) this.apply();
      if (key === 'Escape') this.discard();
    });
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      // With nothing typed, Show stops following at the range that the fields have.
      if (this.isDraft || !state.view.range) this.apply();
    });
    form.addEventListener('focusout', ({ relatedTarget }) => {
      // The field is still the active element when it is the whole window that lost the focus.
      const left = !form.contains(relatedTarget as Node | null) && !form.contains(document.activeElement);
      if (left && this.isDraft) this.apply();
    });
    state.onChange((changed) => {
      if (changed.includes('range') || changed.includes('span')) this.discard();
    });
  }

  draw(scene: Scene): void {
    this.scene = scene;
    if (!this.isDraft) this.fill(scene);
  }

  private fill(scene: Scene): void {
    this.filled = chosenRange(this.state.view, scene).range;
    for (const [at, end] of ENDS.entries()) {
      const value = isoOf(scene.calendar.wall(this.filled[end])).slice(0, 16);
      if (this.fields[at].value !== value) this.fields[at].value = value;
    }
  }

  private note(text: string): void {
    void afterPress().then(() => setText('range-note', text));
  }

  private discard(): void {
    this.isDraft = false;
    this.note('');
    if (this.scene) this.fill(this.scene);
  }

  private apply(): void {
    if (!this.scene) return;
    const { calendar } = this.scene;
    const walls = this.fields.map(({ value }) => Date.parse(`${value}Z`));
    if (walls.some(Number.isNaN)) return this.note('Not shown yet: fill in both dates and times.');
    if (this.fields.some(({ value }) => value.startsWith('0')))
      return this.note('Not shown yet: give the year in four digits.');
    // An end that reads as it did is kept as it is, since a clock time can occur twice in a night.
    const [from, to] = ENDS.map((end, at) => {
      const isKept = isoOf(calendar.wall(this.filled[end])).startsWith(this.fields[at].value);
      return isKept ? this.filled[end] : calendar.instant(walls[at]);
    });
    if (from >= to) return this.note('Not shown yet: the range must end after it begins.');
    this.state.choose({ range: calendar.snap({ from, to }) });
    this.discard();
    const { range, cut } = chosenRange(this.state.view, this.scene);
    if (range.from === from && range.to === to) return;
    const why = cut
      ? 'Shortened for the comparison'
      : `Rounded to whole windows, one every ${stepWords(calendar.windowMs)}`;
    this.note(`${why}: ${rangeWords(range, calendar)}.`);
  }
}
