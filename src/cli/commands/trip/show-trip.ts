import { distanceIn } from '../../../domain/totals/metric.js';
import { moneyFormat, type Display } from '../../../domain/trip/conventions.js';
import type { TripReport } from '../../../pipeline/operations/find-trip.js';
import { counted } from '../../shared/terminal.js';
import { SIDES, type Side } from '../../../domain/trip/records.js';
import { LEAST_FINER_TIME, LEAST_TIME } from '../../../domain/trip/versions.js';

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

export function tripLines(
  report: TripReport,
  { units, currency }: Display,
): (string | false | null | undefined)[] {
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
