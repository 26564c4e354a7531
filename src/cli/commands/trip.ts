import type { Command } from 'commander';
import { TimeZone } from '../../domain/time/time-zone.js';
import { reportTrip } from '../../pipeline/operations/find-trip.js';
import { readDisplay } from '../../pipeline/stored/conventions.js';
import { withPipeline } from '../shared/connect/connect.js';
import { KEY_HELP, keyOf } from '../shared/key-argument.js';
import { addOperationFlags, printResult, type OperationOptions } from '../shared/operation-flags.js';
import { tripLines } from './trip/show-trip.js';

const EXAMPLES = `
Examples:
  tipstream trip b8f510107
  tipstream trip 2013000001,2013000001,VTS,2013-01-01T00:04:27Z
  tipstream trip 2013000001_2013000001_VTS_2013-01-01 00:04:27 --data-dir .tipstream
  tipstream trip "$(sed -n 2p trip_fare_1.csv)" --format json`;

async function trip(words: string[], options: OperationOptions): Promise<void> {
  const text = words.join(' ');
  // A wrong key is refused before any store is opened.
  keyOf(text, TimeZone.UTC);
  const [report, display] = await withPipeline(options, (pipeline, { zone }) =>
    Promise.all([reportTrip(pipeline, keyOf(text, zone)), readDisplay(pipeline)]),
  );
  await printResult(options, report, tripLines(report, display));
}

export function define(command: Command): void {
  command
    .summary('show what became of one trip')
    .description(
      'Shows whether a trip is counted, and in which window and neighborhood; or is waiting for its other ' +
        'half; or was rejected, and why; or was pruned, or never seen. Each of these exits with 0.',
    )
    .argument('<key...>', KEY_HELP);
  addOperationFlags(command, EXAMPLES).action(trip);
}
