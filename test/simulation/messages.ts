// The versions of one trip's halves, and their bodies. It uses nothing of the product, so that the oracle can trust it.
import type { Dice } from '../../generator/sample/dice.js';

export const SIDES = ['ride', 'fare'] as const;

/** A ride's longitude is an index of `places`, which has the number of its neighborhood. */
export const BOUNDARIES = {
  first: { names: ['Astoria', "Hell's Kitchen/Clinton", 'Unknown', 'Woodside'], places: [0, 1, 2, 3] },
  redrawn: { names: ['Astoria', 'Chelsea', 'SoHo', 'Unknown', 'Woodside'], places: [4, 1, 1, 0] },
};

const LONGITUDES = BOUNDARIES.first.places.length;

/** Two lie either side of 2^30, where a packed revision takes a second word. The last is sent as a time. */
const REVISIONS = [0, 1, 1, 2, 2, 2 ** 30 - 1, 2 ** 30, Date.UTC(2025, 0, 1)];

export interface Message {
  side: 'ride' | 'fare';
  body: string;
  fault?: 'malformed' | 'implausible';
  /** As a dead letter names it. */
  key: string;
  pickup: number;
  revision?: number;
  void?: boolean;
  /** In the order in which versions compare: miles, pickup and drop-off longitude; or fare, tip and card. */
  values: number[];
  /** These compare next: seconds and passengers, or tolls. A half in a version-1 page has no such list. */
  fields?: (number | undefined)[];
  /** Where a ride lies under the boundaries that the seed ends with, if those are not the first. */
  places?: number[];
  cab: number;
  /** What an operator submits in place of a rejected message. */
  mended?: Message;
}

export interface TripKind {
  /** Trip n's fare is 2^n cents, so that a window's total says which trips it counted. */
  numbered: boolean;
  places: number;
  mendable: boolean;
  corrected: boolean;
  redrawn: boolean;
}

export const oneOf = <T>(dice: Dice, choices: readonly T[]): T => choices[dice.below(choices.length)];
const iso = (second: number) => new Date(second * 1000).toISOString().replace('.000', '');

export const keyOf = (cab: number, pickup: number) => `${cab},H${cab},VTS,${iso(pickup)}`;

export function bodyOf(dice: Dice, message: Omit<Message, 'body'>): string {
  const { side, cab, pickup, revision, values, fields } = message;
  const key = {
    medallion: cab,
    hackLicense: `H${cab}`,
    vendorId: oneOf(dice, ['VTS', 'VTS', ' vts']),
    pickupTime: iso(pickup),
  };
  const version = {
    revision: revision === REVISIONS.at(-1) ? iso(revision / 1000) : revision || undefined,
    void: message.void ? oneOf(dice, [true, 1]) : undefined,
  };
  if (message.void) return JSON.stringify({ ...key, ...version });
  // A field with a fault is as absent as one that is left out.
  const absent = oneOf(dice, [undefined, undefined, 'n/a']);
  if (side === 'ride') {
    const [miles, from, to] = values;
    const [seconds, passengers] = fields;
    const byClock = seconds !== undefined && dice.chance(0.3);
    return JSON.stringify({
      ...key,
      ...(byClock ? { dropoffTime: iso(pickup + seconds) } : { tripTimeInSeconds: seconds ?? absent }),
      passengerCount: passengers ?? absent,
      tripDistanceInMiles: miles / 100,
      ...{ pickupLon: from, pickupLat: 40, dropoffLon: to, dropoffLat: 40 },
      ...version,
    });
  }
  const [fare, tip, card] = values;
  const [tolls] = fields;
  const amounts = [fare / 100, 0, 0, tip / 100, tolls === undefined ? absent : tolls / 100, 0];
  const row = [...Object.values(key), card ? 'CRD' : 'CSH', ...amounts].join();
  const header =
    'medallion,hack_license,vendor_id,pickup_datetime,payment_type,fare_amount,surcharge,mta_tax,tip_amount,tolls_amount,total_amount';
  return revision ? `${header},revision\r\n${row},${version.revision}` : row;
}

export function messagesOfTrip(dice: Dice, trip: number, cab: number, pickup: number, kind: TripKind) {
  const key = keyOf(cab, pickup);
  const drawRide = (miles: number) => [miles, dice.below(kind.places), dice.below(LONGITUDES)];
  // A conflict of equal miles is settled by the boundaries in use at the time, so a redraw must meet none.
  const rides = kind.redrawn ? [0, 170, 340].map(drawRide) : undefined;
  const drawValues = {
    ride: () => (rides ? oneOf(dice, rides) : drawRide(dice.below(3) * 170)),
    fare: () => [kind.numbered ? 2 ** trip : dice.below(4) * 450 - 450, dice.below(3) * 1350, dice.below(2)],
  };
  const drawFields = {
    ride: () => [oneOf(dice, [undefined, 59, 60, 900, 21_600, 21_601]), oneOf(dice, [undefined, 0, 1, 5])],
    fare: () => [oneOf(dice, [undefined, -480, 0, 533])],
  };
  return SIDES.flatMap((side) => {
    const make = (values = drawValues[side](), version = {}, fields = drawFields[side]()): Message => {
      const message: Omit<Message, 'body'> = { side, key, pickup, cab, values, fields, ...version };
      if (side === 'ride' && kind.redrawn)
        message.places = values.slice(1).map((lon) => BOUNDARIES.redrawn.places[lon]);
      return { ...message, body: bodyOf(dice, message) };
    };
    const drawVersion = () => (kind.corrected ? { revision: oneOf(dice, REVISIONS) } : {});
    const values = drawValues[side]();
    const fields = drawFields[side]();
    const sent = dice.chance(0.1) ? [] : [make(values, {}, fields)];
    if (dice.chance(0.08)) sent.push(make(values, {}, fields));
    if (dice.chance(0.08)) sent.push(make(values));
    while (dice.chance(0.15)) sent.push(make());
    while (kind.corrected && dice.chance(0.5)) {
      const isVoid = dice.chance(0.3);
      sent.push(
        isVoid ? make([0, 0, 0], { ...drawVersion(), void: true }, []) : make(undefined, drawVersion()),
      );
    }
    if (dice.chance(0.04)) sent.push({ ...make([2_000_000, 0, 0], drawVersion()), fault: 'implausible' });
    if (dice.chance(0.04)) sent.push({ ...make(values), body: `not a record ${trip}`, fault: 'malformed' });
    for (const message of sent) if (message.fault && kind.mendable) message.mended = make();
    return sent;
  });
}

/** What a version-1 page has kept of a message. Under other boundaries it has only its neighborhoods' names. */
export function asFirstVersion(message: Message): Message {
  const { first, redrawn } = BOUNDARIES;
  const byName = (lon: number) =>
    redrawn.names.indexOf(redrawn.names.includes(first.names[lon]) ? first.names[lon] : 'Unknown');
  return {
    ...message,
    body: '',
    fields: undefined,
    places: message.places && message.values.slice(1).map(byName),
  };
}
