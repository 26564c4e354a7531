import { Windowing } from '../../../../src/domain/time/windowing.js';
import { TimeZone } from '../../../../src/domain/time/time-zone.js';
import { addByPlace, routeOf } from '../../../../src/domain/totals/totals.js';
import { mergeIntoPage } from '../../../../src/domain/cells/merge.js';
import { emptyPage } from '../../../../src/domain/cells/page.js';
import { arrivalsOf } from '../../../support/halves.js';
import { zeroCounts } from '../../../../src/domain/totals/counts.js';
import { foldTrips } from '../../../../src/domain/totals/fold.js';

export const at = (text) => Date.parse(text) / 1000;

/** A trip between two places, by their numbers. Amounts are cents and hundredths of a mile. */
export const aTrip = (time, more = {}) => ({
  time: typeof time === 'string' ? at(time) : time,
  ...{ pickup: 0, dropoff: 1, fare: 1000, tip: 200, miles: 100, card: true },
  ...more,
});

const KEY = { medallion: 'M', hackLicense: 'H', vendorId: '', pickup: 0 };

function addTrip(byPlace, place, { fare, tip, miles, card, seconds }) {
  const page = emptyPage();
  const folded = new Map();
  const ride = {
    side: 'ride',
    key: KEY,
    centimiles: miles,
    pickupPlace: place,
    dropoffPlace: place,
    fields: { seconds },
  };
  mergeIntoPage(
    page,
    arrivalsOf([ride, { side: 'fare', key: KEY, fareCents: fare, tipCents: tip, card }]),
    1,
  );
  foldTrips(page.trips, new Windowing(3600, TimeZone.UTC), folded);
  addByPlace(byPlace, folded.get(0).pickups);
}

/** A source over trips that a test may add to. `windows` may be edited, and `work` counts what was asked. */
export function memorySource(
  trips,
  {
    seconds = 3600,
    zone = 'UTC',
    clock = undefined,
    names = ['A', 'B', 'C', 'Unknown'],
    passed = Infinity,
    highestClock = undefined,
    pending = [],
  } = {},
) {
  const windowing = new Windowing(seconds, TimeZone.named(zone), TimeZone.named(clock ?? zone));
  const windows = new Map();
  const work = { lists: 0, read: 0 };
  function add(trip) {
    const span = windowing.at(trip.time);
    const window = windows.get(span.start) ?? {
      ...span,
      ...{ state: 'closed', revision: 1, pending: false, updatedAtMs: 1000 },
      ...{ ...zeroCounts(), pickups: new Map() },
      details: { dropoffs: new Map(), routes: new Map(), routesCut: false },
    };
    windows.set(span.start, window);
    window.trips++;
    addTrip(window.pickups, trip.pickup, trip);
    addTrip(window.details.dropoffs, trip.dropoff, trip);
    const route = routeOf(trip.pickup, trip.dropoff);
    window.details.routes.set(route, (window.details.routes.get(route) ?? 0) + 1);
  }
  trips.forEach(add);
  return {
    ...{ windowing, names, windows, work, add },
    async list(span, limit, from) {
      work.lists++;
      return [...windows.values()]
        .filter(({ start, end }) => start >= span.start && end <= span.end)
        .sort((a, b) => (a.start - b.start) * (from === 'oldest' ? 1 : -1))
        .slice(0, limit);
    },
    async read(entries, _, only) {
      work.read += entries.length;
      return entries.map(({ start }) => {
        const window = windows.get(start);
        return {
          ...window,
          pickups: new Map([...window.pickups].filter(([place]) => only?.includes(place) ?? true)),
        };
      });
    },
    horizon: async (withPending) => ({ passed, highestClock, ...(withPending && { pending }) }),
  };
}
