// What one seed sends when trips have ids, and the join of that. It uses nothing of the product.
import type { Dice } from '../../../generator/sample/dice.js';
import { oneOf, SIDES, type Message } from '../messages.js';
import { compare, tripsOf, windowOf, type Trip } from '../checks/oracle.js';
import { makeScenario, NEW_YEAR, SENDING_MS, START_MS, type Event, type Scenario } from '../scenario.js';

const WINDOWS = 4;
export const FIRST_LOOK_ALIKE = 20;

function bodyOf(dice: Dice, message: Omit<Message, 'body'>): string {
  const { side, cab, pickup, revision, values } = message;
  // Only a ride needs a time. One that a fare states must not matter.
  const statesTime = (side === 'ride' && !message.void) || (side === 'fare' && dice.chance(0.3));
  const key = {
    trip_id: oneOf(dice, [`T${cab}`, ` t${cab}`]),
    pickupTime: statesTime ? new Date(pickup * 1000).toISOString() : undefined,
    revision: revision || undefined,
  };
  if (message.void) return JSON.stringify({ ...key, void: true });
  const [first, second, third] = values;
  return JSON.stringify(
    side === 'ride'
      ? {
          ...key,
          tripDistanceInMiles: first / 100,
          pickupLon: second,
          pickupLat: 40,
          dropoffLon: third,
          dropoffLat: 40,
        }
      : { ...key, fareAmount: first / 100, tipAmount: second / 100, paymentType: third ? 'CRD' : 'CSH' },
  );
}

/** Trip n's fare is 2^n cents, so that a window's total says which trips it counted. */
function messagesOfTrip(dice: Dice, cab: number, length: number): Message[] {
  // With so few pickups, a trip often comes back to one that it has left.
  const pickups = Array.from({ length: 3 }, () => NEW_YEAR + dice.below(length));
  return SIDES.flatMap((side) => {
    const sent: Message[] = [];
    while (dice.chance(sent.length === 0 ? 0.9 : 0.6)) {
      const isVoid = dice.chance(0.08);
      const values =
        side === 'ride'
          ? [dice.below(3) * 170, dice.below(4), dice.below(4)]
          : [2 ** cab, dice.below(3) * 1350, dice.below(2)];
      const message = {
        ...{ side, cab, key: `trip_id=T${cab}`, pickup: oneOf(dice, pickups), fields: [] },
        ...{ revision: dice.below(4), void: isVoid, values: isVoid ? [0, 0, 0] : values },
      };
      do sent.push({ ...message, body: bodyOf(dice, message) });
      while (dice.chance(0.15));
    }
    return sent;
  });
}

/** Trips that come in one version, and are alike in all but their ids. */
function lookAlikes(dice: Dice, count: number, length: number): Message[] {
  const pickup = NEW_YEAR + dice.below(length);
  return Array.from({ length: count }, (_, at) => FIRST_LOOK_ALIKE + at).flatMap((cab) =>
    SIDES.map((side) => {
      const values = side === 'ride' ? [170, 1, 2] : [2 ** 15, 0, 1];
      const message = {
        side,
        cab,
        key: `trip_id=T${cab}`,
        pickup,
        fields: [],
        revision: 0,
        void: false,
        values,
      };
      return { ...message, body: bodyOf(dice, message) };
    }),
  );
}

/** The settings are those of any other seed. Each message goes to any partition, at any time. */
export function makeIdScenario(dice: Dice): Scenario {
  const usual = makeScenario(dice);
  const length = WINDOWS * usual.windowSeconds;
  const newHub = () => usual.hubs.ride.map((): Event[] => []);
  const hubs = { ride: newHub(), fare: newHub() };
  const prunes = dice.chance(0.35) ? [NEW_YEAR + (1 + dice.below(WINDOWS - 1)) * usual.windowSeconds] : [];
  const messages = Array.from({ length: 3 + dice.below(12) }, (_, cab) => messagesOfTrip(dice, cab, length));
  // Beside a prune, each trip is known by its fare.
  if (prunes.length === 0) messages.push(lookAlikes(dice, dice.below(5), length));
  for (const message of messages.flat()) {
    const enqueuedMs = START_MS + dice.below(SENDING_MS);
    oneOf(dice, hubs[message.side]).push({ ...message, enqueuedMs, sequenceNumber: 0 });
  }
  for (const events of [...hubs.ride, ...hubs.fare]) {
    events.sort((a, b) => a.enqueuedMs - b.enqueuedMs);
    events.forEach((event, index) => (event.sequenceNumber = index));
  }
  return {
    ...usual,
    ...{ hubs, inBackup: [], inFiles: [], inOldCells: [], earlierWindowSeconds: undefined, redrawn: false },
    prunes,
  };
}

/** At one revision a void stands, and then the later pickup. */
const compareRides = (a: Message, b: Message) =>
  a.revision - b.revision || Number(a.void) - Number(b.void) || a.pickup - b.pickup || compare(a, b);

/** Each trip lies in the window of the ride that stands. `ride` has all that were sent, greatest first. */
export function tripsById(scenario: Scenario): Trip[] {
  const rides = scenario.hubs.ride.flat().sort((a, b) => compareRides(b, a));
  return tripsOf(scenario).map((trip) => {
    const ride = rides.filter(({ key }) => key === trip.key);
    return { ...trip, ride, window: ride.length > 0 ? windowOf(scenario, ride[0].pickup) : NaN };
  });
}
