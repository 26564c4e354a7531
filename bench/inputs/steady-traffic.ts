// Windows of made-up traffic in which nothing happens but chance. They are summed here, with no pipeline.
import { Dice } from '../../generator/sample/dice.js';
import { Fleet } from '../../generator/sample/fleet.js';
import { SAMPLE_START } from '../../generator/sample/sample.js';
import { makeTrip } from '../../generator/sample/trip.js';
import { HOUR } from '../../src/domain/time/calendar.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import { Windowing } from '../../src/domain/time/windowing.js';
import type { Folded } from '../../src/domain/totals/fold.js';
import { FACTORS, SUMS } from '../../src/domain/totals/sums.js';
import { addTotals, emptyWindow, totalsAt, zeroTotals, type Totals } from '../../src/domain/totals/totals.js';
import { WATCHED_SLOTS } from '../../src/domain/unusual/figures.js';
import type { WindowSource } from '../../src/pipeline/query/window-source.js';
import { foldedWindows } from '../../src/replay/folded-windows.js';

export const HOURS = new Windowing(HOUR, TimeZone.UTC);

/** In cents and hundredths of a mile. */
export interface Amounts {
  fare: number;
  tip: number;
  miles: number;
}

export function totalsOfTrip({ fare, tip, miles }: Amounts): Totals {
  const factors: Partial<Record<number, number>> = {
    0: 1,
    [FACTORS.ride]: 1,
    [FACTORS.fare]: fare,
    [FACTORS.tip]: tip,
    [FACTORS.miles]: miles,
  };
  const totals = zeroTotals(WATCHED_SLOTS);
  for (const sum of SUMS.filter(({ slot }) => slot < WATCHED_SLOTS))
    totals.sums[sum.slot] = sum.factors.reduce((product, id) => product * (factors[id] ?? 0), 1);
  return totals;
}

/** Trips of the sample, but one in 500 has a tip of $20 to $100. */
export function sampleAmounts(count: number, dice: Dice): Amounts[] {
  const cab = new Fleet(dice).hire();
  return Array.from({ length: count }, (_, index) => {
    const { fareCents, tipCents, centimiles } = makeTrip(cab, SAMPLE_START + index * HOUR, dice);
    return {
      fare: fareCents,
      tip: dice.chance(0.002) ? 2000 + dice.below(8000) : tipCents,
      miles: centimiles,
    };
  });
}

export interface Traffic {
  /** The rides to expect in each place, in the hour of this number. */
  rates: (hour: number) => readonly number[];
  /** What each ride is drawn from. */
  trips: readonly Totals[];
  dice: Dice;
}

/** Sets the windows of the hours from `first` up to `end`, counted from the sample's start. Rides come at random. */
export function fillHours(
  folded: Folded,
  first: number,
  end: number,
  { rates, trips, dice }: Traffic,
): Folded {
  const wait = (): number => -Math.log(1 - dice.fraction());
  for (let hour = first; hour < end; hour++) {
    const window = emptyWindow();
    rates(hour).forEach((rate, place) => {
      let totals: Totals | undefined;
      for (let time = wait(); time < rate; time += wait(), window.trips++)
        addTotals(
          (totals ??= totalsAt(window.pickups, place, WATCHED_SLOTS)),
          trips[dice.below(trips.length)],
        );
    });
    folded.set(SAMPLE_START + hour * HOUR, window);
  }
  return folded;
}

export const sourceOf = (folded: Folded, places: number, windowing = HOURS): WindowSource =>
  foldedWindows(
    folded,
    windowing,
    Array.from({ length: places }, (_, place) => `Place ${place}`),
  );
