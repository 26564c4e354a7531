import { distanceIn } from '../../domain/totals/metric.js';
import { moneyFormat, type Display } from '../../domain/trip/conventions.js';
import { reportTrip, type TripReport } from '../../pipeline/operations/find-trip.js';
import { counted } from '../shared/terminal.js';
import { SIDES, type Side } from '../../domain/trip/records.js';
import { LEAST_FINER_TIME, LEAST_TIME } from '../../domain/trip/versions.js';
import type { Command } from 'commander';
import { TimeZone } from '../../domain/time/time-zone.js';
import { readDisplay } from '../../pipeline/stored/conventions.js';
import { withPipeline } from '../shared/connect/connect.js';
import { KEY_HELP, keyOf } from '../shared/key-argument.js';
import { addOperationFlags, printResult, type OperationOptions } from '../shared/operation-flags.js';

const EXAMPLES = `
Examples:
  tipstream trip b8f510107
  tipstream trip 2013000001,2013000001,VTS,2013-01-01T00:04:27Z
  tipstream trip 2013000001_2013000001_VTS_2013-01-01 00:04:27 --data-dir .tipstream
  tipstream trip "$(sed -n 2p trip_fare_1.csv)" --format json`;

function verdict({ state, ride, window }: TripReport): string {
  switch (state) {
    case 'counted':
      return `counted, in ${ride?.pickup} in the window from ${window?.start}`;
    case 'waiting':
      return `waiting for its ${ride ? 'fare' : 'ride'}, and counted whenever that comes`;
    case 'void':
      return 'void: it is not counted, unless a higher revision or an edit brings it back';
    case 'rejected':
      return 'rejected';
    case 'pruned':
      return "pruned: its window's totals are final, and no longer tell single trips";
    case 'unseen':
      return 'never seen';
  }
}

function hint({ state, ride, shiftHours, deadLetters }: TripReport): string | undefined {
  if (shiftHours !== null) {
    const later = shiftHours > 0 === (ride !== null);
    const when = `${counted(Math.abs(shiftHours), 'hour')} ${later ? 'later' : 'earlier'}`;
    return `A ${ride ? 'fare' : 'ride'} of this cab waits ${when}: check TIME_ZONE and RIDE_TIME_OFFSET.`;
  }
  if (state === 'unseen' || (state === 'waiting' && deadLetters.length === 0)) {
    return 'A message whose key could not be read is not found by key: see `tipstream dead-letters`.';
  }
  return undefined;
}

function versionLine(side: Side, version: TripReport['versions'][Side]): string | undefined {
  if (!version || (version.revision === 0 && !version.void && !version.edit)) return undefined;
  const { revision, edit } = version;
  const edited = edit ? `, by an operator's edit ${edit}` : '';
  const time =
    revision >= LEAST_TIME && revision < LEAST_FINER_TIME ? ` (${new Date(revision).toISOString()})` : '';
  return `Version      the ${side} is ${version.void ? 'void, ' : ''}at revision ${revision}${time}${edited}`;
}

function tripLines(report: TripReport, { units, currency }: Display): (string | false | null | undefined)[] {
  const { key, state, window, ride, fare, deadLetters } = report;
  const money = moneyFormat(currency);
  const distance = (miles: number): string =>
    units === 'km' ? `${distanceIn(miles, units).toFixed(1)} km` : `${miles.toFixed(2)} miles`;
  const status = window?.state === 'closed' ? `closed, revision ${window.revision}` : 'open';
  return [
    `Trip         ${key}`,
    `State        ${verdict(report)}`,
    state !== 'unseen' &&
      state !== 'rejected' &&
      window &&
      `Window       ${window.start} to ${window.end}, ${status}`,
    ride && `Ride         ${distance(ride.miles)}, from ${ride.pickup} to ${ride.dropoff}`,
    fare &&
      `Fare         ${money.format(fare.fare)} and a tip of ${money.format(fare.tip)}, ${fare.card ? 'by' : 'not by'} card`,
    ...SIDES.map((side) => versionLine(side, report.versions[side])),
    ...deadLetters.map(({ id, detail }) => `Dead letter  ${id}: ${detail}`),
    hint(report),
  ];
}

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
