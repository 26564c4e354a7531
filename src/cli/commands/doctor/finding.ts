import { HubError } from '../../../adapters/event-hubs/faults.js';
import { messageOf, SettingError } from '../../../domain/errors.js';

export type Part = 'settings' | 'boundaries' | 'ride hub' | 'fare hub' | 'storage' | 'results' | 'manifest';

export interface Finding {
  part: Part;
  /** A `note` needs no mending. A part is `skipped` when another's fault keeps it from being checked. */
  state: 'ok' | 'note' | 'fault' | 'skipped';
  text: string;
  mend?: string;
}

/** `mend` is for an error that does not bring advice of its own. */
export function faultOf(part: Part, error: unknown, mend: string): Finding {
  if (error instanceof HubError) return { part, state: 'fault', text: messageOf(error), mend: error.advice };
  if (error instanceof SettingError)
    mend = `Correct ${error.setting} in the environment, local.settings.json or the app's settings (see docs/settings.md).`;
  return { part, state: 'fault', text: messageOf(error), mend };
}

/** A check's findings, or a fault if it throws or outlasts the deadline. */
export async function checked(
  part: Part,
  mend: string,
  deadlineMs: number,
  check: () => Promise<Finding[]>,
): Promise<Finding[]> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no answer in ${deadlineMs / 1000} s`)), deadlineMs);
  });
  try {
    return await Promise.race([late, check()]);
  } catch (error) {
    return [faultOf(part, error, mend)];
  } finally {
    clearTimeout(timer);
  }
}
