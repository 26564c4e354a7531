// The From and To fields. A half-typed date is often a valid one, so what is typed stays a draft until the reader
// presses Enter or Show, or leaves both fields. A draft holds both fields still, and both are applied as they stand.
import { chosenRange, type Scene } from '../data/scene.js';
import { byId, setText } from '../dom.js';
import { isoOf, type Range } from '../time/calendar.js';
import { rangeWords, stepWords } from '../time/words.js';
import { afterPress } from '../view/press.js';
import { choose, chosenView, onChange } from '../view/view-state.js';

const ENDS = ['from', 'to'] as const;
const form = byId<HTMLFormElement>('range');
const fields = ENDS.map((end) => byId<HTMLInputElement>(end));

let scene: Scene | undefined;
let isDraft = false;
/** What the fields were last filled with. */
let filled: Range = { from: 0, to: 0 };

const note = (text: string): void => void afterPress().then(() => setText('range-note', text));

export function drawRangeForm(shown: Scene): void {
  scene = shown;
  if (isDraft) return;
  filled = chosenRange(scene).range;
  for (const [at, end] of ENDS.entries()) {
    const value = isoOf(scene.calendar.wall(filled[end])).slice(0, 16);
    if (fields[at].value !== value) fields[at].value = value;
  }
}

function discard(): void {
  isDraft = false;
  note('');
  if (scene) drawRangeForm(scene);
}

function apply(): void {
  if (!scene) return;
  const { calendar } = scene;
  const walls = fields.map(({ value }) => Date.parse(`${value}Z`));
  if (walls.some(Number.isNaN)) return note('Not shown yet: fill in both dates and times.');
  if (fields.some(({ value }) => value.startsWith('0')))
    return note('Not shown yet: give the year in four digits.');
  // An end that reads as it did is kept as it is, since a clock time can occur twice in a night.
  const [from, to] = ENDS.map((end, at) => {
    const isKept = isoOf(calendar.wall(filled[end])).startsWith(fields[at].value);
    return isKept ? filled[end] : calendar.instant(walls[at]);
  });
  if (from >= to) return note('Not shown yet: the range must end after it begins.');
  choose({ range: calendar.snap({ from, to }) });
  discard();
  const { range, cut } = chosenRange(scene);
  if (range.from === from && range.to === to) return;
  const why = cut
    ? 'Shortened for the comparison'
    : `Rounded to whole windows, one every ${stepWords(calendar.windowMs)}`;
  note(`${why}: ${rangeWords(range, calendar)}.`);
}

form.addEventListener('input', () => (isDraft = true));
form.addEventListener('keydown', ({ key }) => {
  // A field with a part missing sends no `input`, so the key itself begins the draft.
  if (/^(\d|Backspace|Delete)$/.test(key)) isDraft = true;
  if (key === 'Enter' && isDraft) apply();
  if (key === 'Escape') discard();
});
form.addEventListener('submit', (event) => {
  event.preventDefault();
  // With nothing typed, Show stops following at the range that the fields have.
  if (isDraft || !chosenView.range) apply();
});
form.addEventListener('focusout', ({ relatedTarget }) => {
  // The field is still the active element when it is the whole window that lost the focus.
  const left = !form.contains(relatedTarget as Node | null) && !form.contains(document.activeElement);
  if (left && isDraft) apply();
});
onChange((changed) => (changed.includes('range') || changed.includes('span')) && discard());
