import type { Origin } from '../../records/source-record.js';
import type { Rejection, Side } from '../../domain/trip/records.js';
import { counted, printable, say } from './terminal.js';

const MOST_SHOWN = 5;

/** Shows the first few rejected rows as they come, and counts the rest. */
export class Rejections {
  private count = 0;
  private last = '';

  /** `whereToFind` tells the user how to see them all, as in `--dead-letters FILE lists them all.` */
  constructor(private readonly whereToFind: string) {}

  /** A joined row whose ride and fare are rejected for one reason is shown once. */
  add(record: Origin & { side: Side }, { reason, detail }: Rejection): void {
    const line = `${record.file}, line ${record.line}: ${reason}: ${detail}`;
    if (line === this.last) return;
    this.last = line;
    if (++this.count <= MOST_SHOWN) say(printable(line));
  }

  /** Says how many were not shown. */
  finish(): void {
    if (this.count <= MOST_SHOWN) return;
    say(`…and ${counted(this.count - MOST_SHOWN, 'more rejection')}. ${this.whereToFind}`);
  }
}
