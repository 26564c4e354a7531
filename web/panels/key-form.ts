import { hasKey, useKey } from '../data/api.js';
import { byId } from '../dom.js';
import { showFreshness, showState } from './page-state.js';

/** Resolves once the reader has given a key. */
export function askForKey(): Promise<void> {
  const form = byId('key-form');
  const input = byId<HTMLInputElement>('key');
  showFreshness({ kind: 'report', text: '' });
  showState('key', {
    headline: hasKey() ? 'That key was not accepted' : 'This dashboard needs a key',
    dek: 'Use a host key of the function app, from “App keys” in the Azure portal. It is sent only to this app, in a header.',
  });
  useKey(undefined);
  input.focus();
  return new Promise((resolve) => {
    form.onsubmit = (event) => {
      event.preventDefault();
      useKey(input.value.trim(), byId<HTMLInputElement>('key-remember').checked);
      input.value = '';
      resolve();
    };
  });
}
