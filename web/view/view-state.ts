// The one owner of what the reader has chosen. It keeps the address in step, and nothing else writes either.
import { formatView, parseView, type View } from './view.js';

/** Is told the names of the parts of the view that have changed. */
type Listener = (changed: (keyof View)[]) => void;

/** `replace` leaves no step for the Back button. */
type Step = 'push' | 'replace';

/** A control shows this view at once, and the figures follow when they have loaded. */
export let chosenView: Readonly<View> = parseView(location.hash);

const listeners: Listener[] = [];

export const onChange = (listener: Listener): void => void listeners.push(listener);

function take(view: View): void {
  const names = Object.keys({ ...chosenView, ...view }) as (keyof View)[];
  const changed = names.filter((name) => JSON.stringify(view[name]) !== JSON.stringify(chosenView[name]));
  chosenView = view;
  for (const listener of listeners) listener(changed);
}

/** Takes a whole view, as in place of one that cannot be shown. */
export function setView(view: View, step: Step): void {
  const url = new URL(location.href);
  url.hash = formatView(view);
  if (url.href !== location.href) history[`${step}State`](null, '', url);
  take(view);
}

export function choose(change: Partial<View>, step: Step = 'push'): void {
  // A list of findings stays as it is only while the reader goes from one of them to another.
  const findings = 'range' in change || 'panel' in change ? undefined : chosenView.findings;
  setView({ ...chosenView, findings, ...change }, step);
}

addEventListener('popstate', () => take(parseView(location.hash)));
