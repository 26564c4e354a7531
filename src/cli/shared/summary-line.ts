import { leftOutWords, type LeftOut } from '../../domain/progress/left-out.js';
import type { Summary } from '../../domain/progress/summary.js';
import { counted, printable, say } from './terminal.js';

/** `37 trips from 59 rides (21 unmatched, 1 repeated) and 59 fares (21 unmatched).` */
export function summaryLine(summary: Summary, label: string | undefined): string {
  const [rides, fares] = (['ride', 'fare'] as const).map((side) => {
    const { read, ...rest } = summary[`${side}s`];
    const terms = Object.entries(rest).flatMap(([term, count]) => (count ? counted(count, term, term) : []));
    return counted(read, side) + (terms.length > 0 ? ` (${terms.join(', ')})` : '');
  });
  return `${counted(summary.trips, label ? `${label} trip` : 'trip')} from ${rides} and ${fares}.`;
}

/** Says how many trips are left out and why, and then any explanation of a poor join. */
export function sayLeftOut(leftOut: LeftOut, { trips }: Summary, hint?: string): void {
  if (leftOut.trips > 0) say(printable(leftOutWords(leftOut, trips).join(' ')));
  if (hint) say(hint);
}
