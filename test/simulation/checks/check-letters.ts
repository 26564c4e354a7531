// Which dead letters there must be and may be, and what they leave open of a pruned window.
import assert from 'node:assert/strict';
import type { WindowView } from '../../../src/pipeline/query/window-source.js';
import type { Cluster } from '../cluster.js';
import { BOUNDARIES, SIDES, type Message } from '../messages.js';
import { compare, conflictsWith, messagesOf, totalsOf, type Trip } from './oracle.js';
import { same } from './same.js';
import { shown, sumsByPlace } from './shown.js';

/** After a redraw a letter may name either set of neighborhoods, and a ride's miles tell where it lies. */
const nameOf = ({ side, key, revision, values, places, ...rest }: Omit<Message, 'body' | 'pickup' | 'cab'>) =>
  `${side} ${key} r${revision ?? 0} ${rest.void ? 'void' : places ? values[0] : values.join()}`;

const isSameRevision = (a: Message, b: Message) => (a.revision ?? 0) === (b.revision ?? 0);

/** A counted revision that loses to a time may have given way to another before that, with no letter. */
const conflictsAtOnce = (a: Message, b: Message) => isSameRevision(a, b) && conflictsWith(a, b);

/** Each dead letter as `REASON RECORD`. One that a cell gave has the record's values in place of its body. */
export function lettersOf({ stores, scenario }: Cluster): Set<string> {
  const messages = messagesOf(scenario);
  const { names } = BOUNDARIES.first;
  return new Set(
    [...stores.deadLetters.letters.values()].map(({ side, reason, body, key }) => {
      const sent = messages.find((message) => message.side === side && message.body === body);
      if (sent) return `${reason} ${sent.fault ? `${side} ${body}` : nameOf(sent)}`;
      const kept = JSON.parse(body);
      const values =
        side === 'ride'
          ? [
              kept.tripDistanceInMiles * 100,
              names.indexOf(kept.pickupNeighborhood),
              names.indexOf(kept.dropoffNeighborhood),
            ]
          : [kept.fareAmount * 100, kept.tipAmount * 100, Number(kept.card)];
      const places = side === 'ride' && scenario.redrawn ? [] : undefined;
      return `${reason} ${nameOf({ side, key, revision: kept.revision, void: kept.void, values: values.map(Math.round), places })}`;
    }),
  );
}

/** Every record of a pruned window is counted, superseded, voided or dead-lettered. Gives the trips that are counted. */
export function checkPruned(
  { world, scenario }: Cluster,
  view: WindowView | undefined,
  trips: Trip[],
  letters: Set<string>,
): Trip[] {
  const fares = Object.values(sumsByPlace(view?.pickups)).reduce((sum, { fareCents }) => sum + fareCents, 0);
  const counted = trips.filter(({ fare }) => fare.some(({ values }) => fares & values[0]));
  same(view?.trips ?? 0, counted.length, `the trips of the pruned window at ${trips[0].window}`);
  const isPruned = (version: Message) => letters.has(`pruned ${nameOf(version)}`);
  // A load tells its user how many records lie in pruned time, and writes no letter.
  const isLettered = (version: Message) =>
    isPruned(version) ||
    letters.has(`conflict ${nameOf(version)}`) ||
    scenario.inFiles.some((each) => nameOf(each) === nameOf(version));
  /** The versions that may have stood at the last fold: each explains why the others have no letter. */
  const mayStand = (versions: Message[]) =>
    versions.filter((own) =>
      versions.every(
        (other) => isLettered(other) || (compare(own, other) >= 0 && !conflictsAtOnce(own, other)),
      ),
    );
  const known: Trip[] = [];
  for (const trip of trips) {
    const standing = SIDES.map((side) => mayStand(trip[side]));
    const [ride, fare] = standing.map((versions) => versions.filter((each) => !each.void));
    if (counted.includes(trip)) known.push({ ...trip, ride, fare });
    const isExplained = counted.includes(trip)
      ? ride.length > 0 && fare.length > 0
      : standing.flat().some((each) => each.void) ||
        SIDES.every((side, at) => trip[side].length === 0 || standing[at].some(isLettered));
    assert.ok(
      isExplained,
      `records of a pruned window that are neither counted nor dead-lettered: ${trip.key}`,
    );
  }
  if (known.every(({ ride, fare }) => ride.length === 1 && fare.length === 1))
    same(shown(view), totalsOf(known), `the pruned window at ${trips[0].window}`);
  if (counted.some(({ ride, fare }) => ride.every(isPruned) || fare.every(isPruned)))
    world.note('record both counted and pruned');
  return counted;
}

export function checkLetters(
  { world, scenario }: Cluster,
  letters: Set<string>,
  kept: Trip[],
  pruned: Trip[],
) {
  const inPruned = pruned.flatMap(({ ride, fare }) => [...ride, ...fare]);
  const allowed = new Set(inPruned.flatMap((each) => [`pruned ${nameOf(each)}`, `conflict ${nameOf(each)}`]));
  const losers = new Set<string>();
  for (const versions of kept.flatMap(({ ride, fare }) => [ride, fare])) {
    // A restore writes no letter for its own losers, nor for a trip whose key neither copy has as text.
    const restored = scenario.inBackup.some(
      ({ side, key }) => side === versions[0]?.side && key === versions[0].key,
    );
    for (const version of versions) {
      // A conflict among versions that are superseded has a letter only if it came first.
      // So has a counted revision that loses to a time, unless no other could have taken its place before that.
      const mayBeGone =
        versions.some((other) => !isSameRevision(other, versions[0]) && compare(other, version) > 0) &&
        !isSameRevision(version, versions[0]);
      if (!restored && !mayBeGone && conflictsWith(versions[0], version))
        losers.add(`conflict ${nameOf(version)}`);
      else if (versions.some((other) => conflictsWith(other, version)))
        allowed.add(`conflict ${nameOf(version)}`);
    }
  }
  const rejected = messagesOf(scenario).flatMap(({ fault, side, body }) =>
    fault ? `${fault} ${side} ${body}` : [],
  );
  same(
    [...letters].filter((letter) => losers.has(letter) || !allowed.has(letter)).sort(),
    [...losers, ...rejected].sort(),
    'the dead letters',
  );
  if (losers.size > 0) world.note('conflict');
}
