import { HubError } from '../../../adapters/event-hubs/faults.js';
import { messageOf, SettingError } from '../../../domain/errors.js';

export type Part = 'settings' | 'boundaries' | 'ride hub' | 'fare hub' | 'storage' | 'results' | 'manifest';

export interface Verdict {
  /** A `note` needs no mending. A part is `skipped` when another's fault keeps it from being checked. */
  state: 'ok' | 'note' | 'fault' | 'skipped';
  text: string;
  mend?: string;
}

export type Finding = Verdict & { part: Part };

export const ok = (text: string): Verdict => ({ state: 'ok', text });
export const note = (text: string): Verdict => ({ state: 'note', text });
export const fault = (text: string, mend: string): Verdict => ({ state: 'fault', text, mend });

/** `mend` is for an error that does not bring advice of its own. */
export function faultOf(error: unknown, mend: string): Verdict {
  if (error instanceof HubError) mend = error.advice;
  if (error instanceof SettingError)
    mend = `Correct ${error.setting} in the environment, local.settings.json or the app's settings (see docs/settings.md).`;
  return fault(messageOf(error), mend);
}
