import { formatView, parseView, type Choose, type View } from './view.js';

/** Is told the names of the parts of the view that have changed. */
type Listener = (changed: (keyof View)[]) => void;

/**
 * The one owner of what the reader has chosen. It keeps the address in step, and nothing else writes either.
 * A control shows this view at once, and the figures follow when they have loaded.
 */
export class ViewState {
  private current = parseView(location.hash);
  private readonly listeners: Listener[] = [];

  constructor() {
    addEventListener('popstate', () => this.take(parseView(location.hash)));
  }

  get view(): Readonly<View> {
    return this.current;
  }

  readonly choose: Choose = (change, step = 'push') => {
    // A list of findings stays as it is only while the reader goes from one of them to another.
    const findings = 'range' in change || 'panel' in change ? undefined : this.current.findings;
    this.go({ ...this.current, findings, ...change }, step);
  };

  /** Takes a whole view in place of one that cannot be shown. */
  restore(view: View): void {
    this.go(view, 'replace');
  }

  onChange(listener: Listener): void {
    this.listeners.push(listener);
  }

  private go(view: View, step: 'push' | 'replace'): void {
    const url = new URL(location.href);
    url.hash = formatView(view);
    if (url.href !== location.href) history[`${step}State`](null, '', url);
    this.take(view);
  }

  private take(view: View): void {
    const before = this.current;
    const names = Object.keys({ ...before, ...view }) as (keyof View)[];
    const changed = names.filter((name) => JSON.stringify(view[name]) !== JSON.stringify(before[name]));
    this.current = view;
    for (const listener of this.listeners) listener(changed);
  }
}
