// Guesses which members of a record hold the fields that were not found, from their names and their values.
import type { Locator } from '../../../domain/geo/locator.js';
import { parseTime } from '../../../domain/time/time.js';
import { plainTime } from '../../../records/mapping/dates.js';
import { plainNumber } from '../../../records/mapping/numbers.js';
import type { Field } from '../../../records/options.js';

export interface Member {
  name: string;
  value: string;
}

const wordsOf = (name: string): string => name.replace(/(?<=[a-z])(?=[A-Z])/g, '_').toLowerCase();
const isNumber = ({ value }: Member): boolean => /^-?\d+(\.\d+)?$/.test(plainNumber(value, undefined) ?? '0');
const isDegrees = ({ value }: Member): boolean => /^-?\d{1,3}[.,]\d{3,}$/.test(value);

function clockOf({ value }: Member): number | undefined {
  const time = parseTime(plainTime(value, { dateOrder: 'day-first', numericTimes: true }));
  // A shorter number is an amount or an id.
  return time?.hasClock && value.length >= 10 ? time.local : undefined;
}

const START = /pick|start|begin|origin|from|depart|board/;
const END = /drop|(?<![a-z])(end|to)(ed)?(?![a-z])|dest|finish|arriv|complet/;
const NOT_A_TRIP =
  /driver|vehicle|cab|car(?![a-z])|device|customer|user|rider|passenger|event|message|merchant/;

/** In the order in which they choose, each field takes the first member that has one of its names and such a value. */
const BY_NAME: readonly (readonly [Field, names: readonly RegExp[], suits: (member: Member) => boolean])[] = [
  ['tipAmount', [/(?<![a-z])tips?(?![a-z])|gratuit|gorjeta|propina|pourboire|trinkgeld|mancia/], isNumber],
  ['tollsAmount', [/toll/], isNumber],
  ['totalAmount', [/total/], isNumber],
  [
    'fareAmount',
    [/fare|tarif|price|pre[cç]o|precio|preis|prix/, /amount|cost|charge|valor|importe|betrag|montant/],
    isNumber,
  ],
  ['tripDistanceInMiles', [/dist|(?<![a-z])kms?(?![a-z])|kilomet|miles|met(er|re)s/], isNumber],
  ['tripTimeInSeconds', [/(?<![a-z])(secs?|seconds|duration_s)$/], isNumber],
  [
    'paymentType',
    [/method|m[eé]todo|tender|paid_(by|with)|pay.*(type|mode|kind)/],
    (member) => !isNumber(member),
  ],
  [
    'tripId',
    [
      /(trip|ride|booking|order|job|journey)[^a-z]*(id|ref|reference|no|number|uuid|code)?$/,
      /(?<![a-z])(id|ref|reference|uuid)$/,
    ],
    ({ name }) => !NOT_A_TRIP.test(wordsOf(name)),
  ],
];

/** Pairs of members that lie side by side, as longitude and latitude. The boundaries tell which is which, if they can. */
function pointsOf(members: readonly Member[], locator: Locator): [lon: Member, lat: Member][] {
  const degrees = members.filter(isDegrees);
  const valueOf = ({ value }: Member): number => Number(value.replace(',', '.'));
  const isInside = (lon: Member, lat: Member): boolean =>
    locator.locate(valueOf(lon), valueOf(lat)) !== locator.unknown;
  const isLat = ({ name }: Member): boolean => /lat|(?<![a-z])y$/.test(wordsOf(name));
  const points: [Member, Member][] = [];
  for (let at = 0; at + 1 < degrees.length; at += 2) {
    const [first, second] = degrees.slice(at, at + 2);
    const isSwapped = isLat(first) || (!isLat(second) && isInside(second, first) && !isInside(first, second));
    points.push(isSwapped ? [second, first] : [first, second]);
  }
  return points;
}

/** `unused` are the members that no field has taken. `lacks` says which fields are still wanted. */
export function proposeColumns(
  unused: readonly Member[],
  lacks: (field: Field) => boolean,
  locator: Locator,
): Map<Field, string> {
  const proposal = new Map<Field, string>();
  const left = new Set(unused.filter(({ value }) => value.trim() !== ''));
  const take = (field: Field, member: Member | undefined): void => {
    if (!member || !lacks(field)) return;
    proposal.set(field, member.name);
    left.delete(member);
  };
  const says = (words: RegExp, { name }: Member): boolean => words.test(wordsOf(name));

  const points = pointsOf([...left], locator);
  const pickup = lacks('pickupLon') ? points.find(([lon]) => !says(END, lon)) : undefined;
  const dropoff = points.find((point) => point !== pickup);
  take('pickupLon', pickup?.[0]);
  take('pickupLat', pickup?.[1]);
  take('dropoffLon', dropoff?.[0]);
  take('dropoffLat', dropoff?.[1]);

  const times = [...left].filter((member) => clockOf(member) !== undefined);
  times.sort((a, b) => (clockOf(a) ?? 0) - (clockOf(b) ?? 0));
  for (const time of times) left.delete(time);
  // The time in a record with no place is more likely that of the payment.
  const isRide = pickup !== undefined || !lacks('pickupLon') || !lacks('pickupLocationId');
  const start = times.find((time) => says(START, time)) ?? times.find((time) => isRide && !says(END, time));
  take('pickupTime', start);
  const end = times.find((time) => isRide && time !== start && says(END, time));
  take('dropoffTime', end);

  for (const [field, names, suits] of BY_NAME) {
    const named = names.flatMap((words) => [...left].filter((member) => says(words, member)));
    take(field, named.find(suits));
  }
  return proposal;
}
