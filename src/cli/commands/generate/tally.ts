import type { Skipped } from '../../../../generator/outgoing.js';
import { SIDES, type Side } from '../../../domain/trip/records.js';
import { startProgress } from '../../shared/progress.js';
import { counted, say } from '../../shared/terminal.js';

/** As the reference generator calls them, for whoever watches its log. */
const TYPES: Record<Side, string> = { ride: 'TaxiRide', fare: 'TaxiFare' };
const LINE_EVERY = 10_000;
const MOST_SKIPS_SHOWN = 100;

/** Counts what the hubs accepted and what was skipped, and tells the user. */
export class Tally {
  readonly sent = { ride: 0, fare: 0 };
  skippedRows = 0;
  private lastSkipped = '';
  private readonly bar = startProgress('Sending');
  private readonly startedMs = Date.now();

  constructor(private readonly fractionRead: () => number) {}

  accept(side: Side, count: number): void {
    const before = this.sent[side];
    this.sent[side] += count;
    this.bar.update(this.fractionRead(), this.totals());
    if (process.stderr.isTTY) return;
    for (let mark = Math.floor(before / LINE_EVERY) + 1; mark * LINE_EVERY <= this.sent[side]; mark++)
      say(`Created ${mark * LINE_EVERY} records for ${TYPES[side]}`);
  }

  skip({ side, file, line, problem }: Skipped): void {
    // Both halves of a joined row come one after the other.
    if (this.lastSkipped === `${file}:${line}`) return;
    this.lastSkipped = `${file}:${line}`;
    if (++this.skippedRows <= MOST_SKIPS_SHOWN) say(`${file}:${line}: skipped a ${side}: ${problem}`);
    else if (this.skippedRows === MOST_SKIPS_SHOWN + 1) {
      say('Further skipped rows are only counted. tipstream replay --dead-letters FILE lists them all.');
    }
  }

  finish(verb: 'Sent' | 'Printed'): void {
    this.bar.stop();
    if (!process.stderr.isTTY) {
      for (const side of SIDES) say(`Created total ${this.sent[side]} records for ${TYPES[side]}`);
    }
    const seconds = ((Date.now() - this.startedMs) / 1000).toFixed(1);
    say(`${verb} ${this.totals()} in ${seconds} s; skipped ${counted(this.skippedRows, 'row')}.`);
  }

  private totals(): string {
    return `${counted(this.sent.ride, 'ride')} and ${counted(this.sent.fare, 'fare')}`;
  }
}
