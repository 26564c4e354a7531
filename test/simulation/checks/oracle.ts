// A batch join of the values that the scenario meant to send. It shares no code with the product.
import { SIDES, type Message } from '../messages.js';
import type { Scenario } from '../scenario.js';

/** The distinct versions of each side, greatest first. */
export interface Trip {
  key: string;
  window: number;
  ride: Message[];
  fare: Message[];
}

/** Every message that reaches the pipeline in the end, by any way. A mended one takes its original's place. */
export const messagesOf = ({ hubs, inBackup = [], inFiles = [], inOldCells = [] }: Scenario): Message[] =>
  [...hubs.ride, ...hubs.fare, inBackup, inFiles, inOldCells].flat().map((each) => each.mended ?? each);

export const isVoided = ({ ride, fare }: Trip) => Boolean(ride[0]?.void || fare[0]?.void);
/** Whether any of its versions is a void, standing or not. */
export const hasVoid = ({ ride, fare }: Trip) =>
  ride.some((each) => each.void) || fare.some((each) => each.void);
export const isCounted = (trip: Trip) => trip.ride.length > 0 && trip.fare.length > 0 && !isVoided(trip);
export const isWaiting = (trip: Trip) => !isCounted(trip) && !isVoided(trip);

export const windowOf = ({ windowSeconds }: Scenario, pickup: number) =>
  Math.floor(pickup / windowSeconds) * windowSeconds;

const isTime = ({ revision = 0 }: Message) => revision >= 1e11;

const ABSENT = -1e9;
const byRevision = (a: Message, b: Message) =>
  (a.revision ?? 0) - (b.revision ?? 0) || Number(a.void ?? false) - Number(b.void ?? false);
const byValues = ({ values: a }: Message, { values: b }: Message) =>
  a[0] - b[0] || a[1] - b[1] || a[2] - b[2];
const byFields = ({ fields: a }: Message, { fields: b }: Message) =>
  a && b
    ? (a[0] ?? ABSENT) - (b[0] ?? ABSENT) || (a[1] ?? ABSENT) - (b[1] ?? ABSENT)
    : (a ? 1 : 0) - (b ? 1 : 0);

/** Above 0 when `a` is the greater version. */
export const compare = (a: Message, b: Message) => byRevision(a, b) || byValues(a, b) || byFields(a, b);

/** Whether `a` beats `b` in a way that leaves a dead letter. */
export const conflictsWith = (a: Message, b: Message) =>
  (byRevision(a, b) === 0 && byValues(a, b) > 0) || (isTime(a) && !isTime(b) && Boolean(b.revision));

/** The join itself. Every check asks it, of all the messages or of those that have arrived so far. */
export function tripsOf(scenario: Scenario, messages: Iterable<Message> = messagesOf(scenario)): Trip[] {
  const trips = new Map<string, Trip>();
  for (const message of messages) {
    if (message.fault) continue;
    const window = windowOf(scenario, message.pickup);
    const trip = trips.get(message.key) ?? { key: message.key, window, ride: [], fare: [] };
    trips.set(message.key, trip);
    if (trip[message.side].every((each) => compare(each, message) !== 0)) trip[message.side].push(message);
  }
  for (const trip of trips.values()) for (const side of SIDES) trip[side].sort((a, b) => compare(b, a));
  return [...trips.values()];
}

/** What one trip adds to each sum. */
function termsOf(ride: Message, { values: [fare, tip, byCard], fields: [tolls] = [] }: Message) {
  const [seconds, passengers] = ride.fields ?? [];
  const rides = fare < 0 ? 0 : 1;
  const miles = rides * ride.values[0];
  const card = fare > 0 && miles >= 10 ? byCard : 0;
  const timed = fare > 0 && seconds >= 60 && seconds <= 6 * 3600 ? 1 : 0;
  return {
    rides,
    refunds: 1 - rides,
    fareCents: fare,
    tipCents: tip,
    centimiles: miles,
    cardTipCents: card * tip,
    cardCentimiles: card * miles,
    cardRides: card,
    cardFareCents: card * fare,
    tipByTip: tip * tip,
    tipByMiles: tip * miles,
    milesByMiles: miles * miles,
    cardTipByTip: card * tip * tip,
    cardTipByMiles: card * tip * miles,
    cardMilesByMiles: card * miles * miles,
    timedRides: timed,
    timedSeconds: timed && seconds,
    timedFareCents: timed * fare,
    timedTipCents: timed * tip,
    timedEarnings: timed * (fare + tip),
    earningsByEarnings: timed * (fare + tip) ** 2,
    earningsBySeconds: timed && (fare + tip) * seconds,
    secondsBySeconds: timed && seconds ** 2,
    tollsCents: tolls ?? 0,
    withTolls: tolls === undefined ? 0 : 1,
    passengers: rides * (passengers ?? 0),
    withPassengers: passengers === undefined ? 0 : 1,
  };
}

/** The totals of counted trips, by the first version of each side. */
export function totalsOf(trips: readonly Trip[]) {
  const pickups = {};
  const dropoffs = {};
  const routes = {};
  const add = (byPlace, place: number, terms) => {
    const sum = (byPlace[place] ??= {});
    for (const name in terms) sum[name] = (sum[name] ?? 0) + terms[name];
  };
  for (const { ride, fare } of trips) {
    const [from, to] = ride[0].places ?? ride[0].values.slice(1);
    const terms = termsOf(ride[0], fare[0]);
    add(pickups, from, terms);
    add(dropoffs, to, terms);
    if (terms.rides > 0) routes[`${from}>${to}`] = (routes[`${from}>${to}`] ?? 0) + 1;
  }
  return { pickups, dropoffs, routes };
}

const halvesOf = (trips: readonly Trip[], side: Message['side'], isSo: (trip: Trip) => boolean) =>
  trips.filter((trip) => trip[side].length > 0 && isSo(trip)).length;

/** What a reader is told of a window, open or closed. */
export const windowTotalsOf = (trips: readonly Trip[]) => ({
  trips: trips.filter(isCounted).length,
  waitingRides: halvesOf(trips, 'ride', isWaiting),
  waitingFares: halvesOf(trips, 'fare', isWaiting),
  voidedRides: halvesOf(trips, 'ride', isVoided),
  voidedFares: halvesOf(trips, 'fare', isVoided),
  pickups: totalsOf(trips.filter(isCounted)).pickups,
});

export function summaryOf(scenario: Scenario, trips: readonly Trip[]) {
  const sideOf = (side: Message['side']) => {
    const sent = messagesOf(scenario).filter((message) => message.side === side);
    const count = (fault: Message['fault']) => sent.filter((message) => message.fault === fault).length;
    const voided = halvesOf(trips, side, isVoided);
    return {
      read: sent.length,
      unmatched: halvesOf(trips, side, isWaiting),
      ...(voided > 0 && { voided }),
      repeated: count(undefined) - halvesOf(trips, side, () => true),
      malformed: count('malformed'),
      implausible: count('implausible'),
    };
  };
  return { trips: trips.filter(isCounted).length, rides: sideOf('ride'), fares: sideOf('fare') };
}
