import { DAY } from '../../src/domain/time/time.js';
import { cumulative } from './dice.js';
import { milesBetween, SPOTS, type Kind } from './places.js';

/** Trips by hour of a weekday, in no unit. */
const DEMAND = [31, 19, 12, 8, 7, 9, 26, 48, 58, 57, 51, 51, 54, 53, 55, 51, 43, 54, 68, 73, 70, 69, 65, 51];
const DEMAND_BY_END = cumulative(DEMAND);

/** From Monday: each day's small hours, morning, midday, evening and night, against a Wednesday's. */
const WEEKLY = [
  [0.7, 0.9, 0.9, 0.9, 0.75],
  [0.8, 1, 0.95, 0.95, 0.9],
  [1, 1, 1, 1, 1],
  [1.2, 1, 1, 1.05, 1.1],
  [1.6, 1, 1, 1.1, 1.25],
  [3.2, 0.45, 1, 1.05, 1.2],
  [3.5, 0.35, 0.95, 0.85, 0.6],
];

/** The trips of an hour of the week, as a share of those of a Wednesday. */
export function shareOfDay(hourOfWeek: number): number {
  const day = Math.floor(hourOfWeek / 24);
  const hour = hourOfWeek % 24;
  return (DEMAND[hour] / DEMAND_BY_END[23]) * WEEKLY[day][PERIOD_OF_HOUR[hour]];
}

/** Miles an hour on a short trip, by hour. */
export const SPEED = [
  15, 16, 17, 18, 20, 20, 16, 12, 9.5, 9, 9, 9, 9, 9, 9, 9, 9.5, 9.5, 9.5, 11, 12, 13, 13.5, 14,
];

/** The second, from the first midnight, by which this many days' worth of trips have begun. */
export function secondAt(days: number): number {
  const target = (days % 1) * DEMAND_BY_END[23];
  let hour = 0;
  while (hour < 23 && DEMAND_BY_END[hour] <= target) hour++;
  const hours = hour + 1 - (DEMAND_BY_END[hour] - target) / DEMAND[hour];
  return Math.floor(days) * DAY + Math.min(DAY - 1, Math.floor(hours * 3600));
}

/** Small hours, morning, midday, evening, night. */
const PERIOD_OF_HOUR = [0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4];

/** How much each kind of place sends and draws, by period. */
const SENDS: Record<Kind, number[]> = {
  office: [0.7, 0.7, 1.1, 1.25, 1.15],
  station: [0.6, 1.7, 1, 1, 0.9],
  home: [0.45, 1.6, 1.15, 1.05, 0.7],
  night: [2, 0.7, 0.75, 0.9, 1.4],
  airport: [0.4, 0.8, 1.1, 1.1, 1.2],
  outer: [1.3, 0.9, 0.5, 0.55, 0.8],
};
const DRAWS: Record<Kind, number[]> = {
  office: [0.5, 1.9, 1.2, 0.8, 0.6],
  station: [0.5, 1.1, 1.1, 1.3, 0.7],
  home: [1.2, 0.6, 1, 1.2, 1.3],
  night: [1.1, 0.5, 0.8, 1.2, 1.2],
  airport: [0.3, 1.3, 1.1, 0.7, 0.15],
  outer: [4, 0.8, 1, 1.5, 2.8],
};

/** Running totals over `SPOTS`: where trips begin, and from each spot, where they end. */
export interface Flows {
  from: number[];
  to: number[][];
}

const FLOWS = SENDS.office.map((_, period): Flows => ({
  from: cumulative(SPOTS.map(({ weight, kind }) => weight * SENDS[kind][period])),
  to: SPOTS.map((from) =>
    cumulative(
      SPOTS.map((to) => {
        const draw = to.weight * DRAWS[to.kind][period];
        // Distance puts nobody off a trip to or from an airport.
        if (from.kind === 'airport') return to.kind === 'airport' ? 0 : draw;
        if (to.kind === 'airport') return draw / 12;
        const reach = 1 + milesBetween(from, to);
        return draw / (from === to ? 5 : reach * Math.sqrt(reach));
      }),
    ),
  ),
}));

export const flowsAt = (hour: number): Flows => FLOWS[PERIOD_OF_HOUR[hour]];
