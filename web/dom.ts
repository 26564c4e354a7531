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

/** An element that is hidden while it has no text. */
export function showText(id: string, text = ''): void {
  byId(id).hidden = text === '';
  setText(id, text);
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

/** Fills a menu, and gives it. Equal options are left alone, so that a refresh does not close an open one. */
export function setMenu<Value extends string | number>(
  id: string,
  values: readonly Value[],
  chosen: Value,
  words: (value: Value) => string,
): HTMLSelectElement {
  const menu = byId<HTMLSelectElement>(id);
  const options = [...new Set([...values, chosen])].map((value) => new Option(words(value), String(value)));
  if (options.map((option) => option.outerHTML).join('') !== menu.innerHTML) menu.replaceChildren(...options);
  if (menu.value !== String(chosen)) menu.value = String(chosen);
  return menu;
}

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

/** Takes the place of what the button did before, so a part of the page may set it whenever it is drawn. */
export const onClick = (id: string, act: () => void): void => void (byId(id).onclick = act);

/** For a button whose second press undoes its first. A double click counts once. */
export const onToggle = (id: string, act: () => void): void =>
  void (byId(id).onclick = (event) => isRepeat(event) || act());

/** A term and its figure, for a `dl`. */
export const figure = (term: string, value: string, note?: string): HTMLElement =>
  element(
    'div',
    '',
    element('dt', '', term),
    element('dd', '', value),
    note ? element('dd', 'note', note) : '',
  );
