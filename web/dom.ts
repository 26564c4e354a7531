import { isRepeat } from './view/press.js';

/** An element of index.html. */
export function byId<Found extends Element = HTMLElement>(id: string): Found {
  const found = document.querySelector<Found>(`#${id}`);
  if (!found) throw new Error(`The page has no #${id}.`);
  return found;
}

/** A new element. Strings become text, never markup. */
export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** Leaves equal text alone, so that a refresh neither drops a selection nor has it read aloud again. */
export function setText(id: string, text: string): void {
  const target = byId(id);
  if (target.textContent !== text) target.textContent = text;
}

/** What stands between backticks is set as a command. */
const prose = (text: string): (Node | string)[] =>
  text.split('`').map((part, at) => (at % 2 === 1 ? element('code', '', part) : part));

function replaceIfChanged(id: string, children: (Node | string)[]): void {
  const fresh = element('div', '', ...children);
  if (byId(id).textContent !== fresh.textContent) byId(id).replaceChildren(...fresh.childNodes);
}

export const setProse = (id: string, text: string): void => replaceIfChanged(id, prose(text));

/** Fills a list with an item for each warning. */
export const setWarnings = (id: string, warnings: readonly string[]): void =>
  replaceIfChanged(
    id,
    warnings.map((text) => element('li', 'notice', ...prose(text))),
  );

/** Leaves equal options alone, so that a refresh does not close an open menu. */
export function setOptions(id: string, options: [value: string, text: string][], chosen: string): void {
  const menu = byId<HTMLSelectElement>(id);
  const current = [...menu.options].map((option) => [option.value, option.text]);
  if (JSON.stringify(current) !== JSON.stringify(options)) {
    menu.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  }
  if (menu.value !== chosen) menu.value = chosen;
}

/** A button that is off keeps its place in the order of tabs, so that the focus is not lost on it. */
export const setEnabled = (id: string, enabled: boolean): void =>
  byId(id).setAttribute('aria-disabled', String(!enabled));

/** Fills an element that holds a `span` and a `button` with a sentence and its action. No text hides it. */
export function setOffer(id: string, text: string, action?: [label: string, act: () => void]): void {
  const holder = byId(id);
  const [sentence, button] = holder.querySelectorAll<HTMLElement>('span, button');
  holder.hidden = text === '';
  if (sentence.textContent !== text) sentence.textContent = text;
  button.hidden = !action;
  if (action && button.textContent !== action[0]) button.textContent = action[0];
  button.onclick = action?.[1] ?? null;
}

export const onClick = (id: string, act: () => void): void => byId(id).addEventListener('click', act);

/** For a button whose second press undoes its first. A double click counts once. */
export const onToggle = (id: string, act: () => void): void =>
  byId(id).addEventListener('click', (event) => isRepeat(event) || act());

/** A term and its figure, for a `dl`. */
export const figure = (term: string, value: string, note?: string): HTMLElement =>
  element(
    'div',
    '',
    element('dt', '', term),
    element('dd', '', value),
    note ? element('dd', 'note', note) : '',
  );
