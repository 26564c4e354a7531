import { isLive, type Status } from '../data/replies.js';
import { MINUTE } from '../time/calendar.js';
import { withFlags } from './commands.js';
import { ageWords } from '../time/words.js';

export interface Freshness {
  kind: 'live' | 'stale' | 'report';
  text: string;
  /** Why the figures cannot be taken as current. */
  notice?: string;
  /** The words on a button beside the notice, which tries again. */
  action?: string;
}

const STALE_AFTER = 5 * MINUTE;

/** Ages are by the app's own clock, since the reader's may be wrong. */
export const ageOf = (time: string, { now }: Status): number => Date.parse(now) - Date.parse(time);

const stale = (notice: string): Freshness => ({ kind: 'stale', text: 'Stale', notice });

export function freshnessOf(status: Status): Freshness {
  if (!isLive(status)) return { kind: 'report', text: 'Saved report' };
  const stopped = status.warnings.find(({ code }) => code === 'timer-stale');
  if (stopped) return stale(`These figures may be stale. ${withFlags(stopped.message, status)}`);
  if (status.input.ended) return { kind: 'report', text: 'Finished reading' };
  if (status.lastEventAt === null) return { kind: 'report', text: 'Waiting for events' };
  const age = ageOf(status.lastEventAt, status);
  if (age >= STALE_AFTER) return stale(`These figures are stale: no event has arrived for ${ageWords(age)}.`);
  return { kind: 'live', text: age < MINUTE ? 'Live' : `Last event ${ageWords(age)} ago` };
}
