import { byId, setProse, setText, showText } from '../dom.js';
import type { Freshness } from './freshness.js';

export interface Lead {
  headline: string;
  dek: string;
}

/** Styles show and hide the parts of the page by this. It begins as `loading`. */
export function showState(state: 'ready' | 'empty' | 'error' | 'key', { headline, dek }: Lead): void {
  document.body.dataset.state = state;
  setText('headline', headline);
  setText('dek', dek);
  byId('retry').hidden = state !== 'error';
  byId('key-form').hidden = state !== 'key';
}

/** A notice with an action stays in sight, however far the page is scrolled. */
export function showFreshness({ kind, text, notice, action }: Freshness): void {
  byId('freshness').dataset.kind = kind;
  setText('freshness', text);
  byId('notice-bar').hidden = !notice;
  byId('notice-bar').classList.toggle('pinned', Boolean(action));
  setProse('notice', notice ?? '');
  showText('notice-action', action);
}

export function showEmpty(ended: boolean): void {
  showState('empty', {
    headline: globalThis.tipstreamReport ? 'No trips in this report' : ended ? 'No trips' : 'No trips yet',
    dek: ended
      ? 'A trip needs both its ride and its fare. The figures below say what became of each record.'
      : 'The map appears here by itself as soon as a ride and its fare have both arrived.',
  });
}
