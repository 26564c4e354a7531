import { capitalized } from '../../src/domain/words.js';
import { ApiError } from '../data/api.js';
import type { Calendar } from '../time/calendar.js';
import { momentWords } from '../time/words.js';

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
