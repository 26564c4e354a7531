import { capitalized } from '../../src/domain/words.js';
import { ApiError } from '../data/api.js';
import type { Calendar } from '../time/calendar.js';
import { ageWords, momentWords } from '../time/words.js';
import type { Freshness } from './freshness.js';
import { showFreshness, showState } from './page-state.js';

/** The API has refused the view itself, so asking for it again is of no use. */
export const isRefusal = (error: unknown): boolean => error instanceof ApiError && error.status === 400;

/** A whole sentence for a reader, who has set no parameter and goes by the page's clock. */
export function causeOf(error: unknown, calendar: Calendar | undefined): string {
  if (!(error instanceof ApiError)) return `The page could not use the answer (${String(error)}).`;
  const onClock = (time: string): string => (calendar ? momentWords(Date.parse(time), calendar) : time);
  const words = isRefusal(error)
    ? error.message.replace(/^\w+: /, '').replace(/\d{4}-\d\d-\d\dT[\d:]+Z/g, onClock)
    : error.message;
  return capitalized(words).replace(/(?<![.!?`])$/, '.');
}

export function showSlow(): void {
  const notice = 'The app is slow to answer. The page is still waiting for it.';
  showFreshness({ kind: 'stale', text: 'Waiting', notice, action: 'Try again' });
}

export const refusalNotice = (cause: string): Freshness => ({
  kind: 'stale',
  text: 'Error',
  notice: `That view cannot be shown, so the one before it stays. ${cause}`,
  action: 'Dismiss',
});

/** A load has failed, with no figures on the page. */
export function showFailedStart(cause: string, refused: boolean): void {
  const next = refused ? 'Trying again opens the default view.' : 'The page keeps trying.';
  showFreshness({ kind: 'stale', text: 'Error' });
  showState('error', { headline: 'The figures could not be loaded', dek: `${cause} ${next}` });
}

/** A load has failed, and figures of this age stay on the page. `behind` when they are of an earlier view. */
export function showFailedLoad(cause: string, age: number, behind: boolean): void {
  const next = behind
    ? 'The page keeps trying, and will then show what you chose.'
    : 'The page keeps trying.';
  const notice = `These figures are stale, from ${ageWords(age)} ago. ${cause} ${next}`;
  showFreshness({ kind: 'stale', text: 'Stale', notice, action: 'Try again' });
}
