// What one seed sends, and to which pipeline. It uses nothing of the product, so that the oracle can trust it.
import type { Dice } from '../../generator/sample/dice.js';
import { asFirstVersion, BOUNDARIES, messagesOfTrip, oneOf, SIDES, type Message } from './messages.js';

export const START_MS = Date.UTC(2026, 0, 1);
/** The events are enqueued over this time. Faults go on for a little longer. */
export const SENDING_MS = 60_000;

export const NEW_YEAR = Date.UTC(2013, 0, 1) / 1000;
const STRAYS = [Date.UTC(1900, 0, 1) / 1000 + 77, Date.UTC(2088, 5, 1) / 1000];

export interface Event extends Message {
  sequenceNumber: number;
  enqueuedMs: number;
}

export type Scenario = ReturnType<typeof makeScenario>;

export function makeScenario(dice: Dice) {
  const windowSeconds = oneOf(dice, [60, 300, 420, 3600]);
  // Shorter than the window, equal, longer, and two that do not divide it or get divided by it.
  const sliceSeconds = Math.round(windowSeconds * oneOf(dice, [1 / 6, 1 / 2, 1, 3, 0.7, 1.5]));
  // The caches serve only cells of several pages, so some seeds put all their trips in one or two.
  const crowded = dice.chance(0.3);
  const length = windowSeconds * (crowded ? 1 : 1 + dice.below(4));
  const prunes = dice.chance(0.35)
    ? Array.from({ length: 1 + dice.below(2) }, () => NEW_YEAR + dice.below(length + windowSeconds))
    : [];
  const partitions = 1 + dice.below(3);
  const byCab = dice.chance(0.5);
  // With one pickup place, every revision of a window rewrites the same row of neighborhoodstats.
  const places = oneOf(dice, [1, BOUNDARIES.first.places.length]);
  const lateness = oneOf(dice, [0.05, 0.3, 1]);
  const shareCorrected = oneOf(dice, [0, 0.2, 0.6]);
  const switches = dice.chance(0.25);
  // A prune cannot bring results with other boundaries up to date, and refuses.
  const redrawn = switches && prunes.length === 0 && dice.chance(0.4);

  const hubs = { ride: [] as Event[][], fare: [] as Event[][] };
  for (const side of SIDES) hubs[side] = Array.from({ length: partitions }, () => []);
  // A restore leaves out what lies in pruned time, with no letter, so a seed has one or the other.
  const shareInBackup = prunes.length === 0 && !redrawn && dice.chance(0.3) ? 0.3 : 0;
  const shareInFiles = dice.chance(0.25) ? 0.4 : 0;
  const shareInOldCells = dice.chance(0.25) ? 0.5 : 0;
  const inBackup: Message[] = [];
  const inFiles: Message[] = [];
  const inOldCells: Message[] = [];
  const keys = new Set<string>();
  for (let trip = 3 + dice.below(16); trip >= 0; trip--) {
    const offset = dice.chance(0.2) ? dice.below(length / windowSeconds) * windowSeconds : dice.below(length);
    const cab = 1 + dice.below(9);
    const pickup = dice.chance(0.02) ? oneOf(dice, STRAYS) : NEW_YEAR + offset;
    if (keys.has(`${cab} ${pickup}`)) continue;
    keys.add(`${cab} ${pickup}`);
    const mendable = dice.chance(0.5) && prunes.every((before) => pickup >= before);
    const kind = {
      numbered: prunes.length > 0,
      places,
      mendable,
      redrawn,
      corrected: dice.chance(shareCorrected),
    };
    for (const message of messagesOfTrip(dice, trip, cab, pickup, kind)) {
      const { side, key, fault } = message;
      const isPlain = !fault && !message.revision && !message.void;
      if (
        isPlain &&
        dice.chance(shareInOldCells) &&
        !inOldCells.some((each) => each.key === key && each.side === side)
      ) {
        inOldCells.push(asFirstVersion(message));
        // Half of them are sent again, which fills in their fields.
        if (dice.chance(0.5)) continue;
      }
      const elsewhere = dice.chance(shareInBackup)
        ? inBackup
        : dice.chance(shareInFiles)
          ? inFiles
          : undefined;
      if (elsewhere && !fault) {
        elsewhere.push(message);
        continue;
      }
      const when = (offset / length) * (1 - lateness) + dice.fraction() * lateness;
      const enqueuedMs = START_MS + Math.floor(when * SENDING_MS);
      hubs[message.side][byCab ? cab % partitions : dice.below(partitions)].push({
        ...message,
        enqueuedMs,
        sequenceNumber: 0,
      });
    }
  }
  for (const events of [...hubs.ride, ...hubs.fare]) {
    events
      .sort((a, b) => a.enqueuedMs - b.enqueuedMs)
      .forEach((event, index) => (event.sequenceNumber = index));
  }
  return {
    windowSeconds,
    sliceSeconds,
    shards: crowded ? 1 : oneOf(dice, [1, 1, 2, 8]),
    pageCapacity: oneOf(dice, crowded ? [1, 2] : [1, 2, 3, 2048]),
    delaySeconds: oneOf(dice, [0, 0, 180]),
    idleSeconds: oneOf(dice, [2, 10, 120]),
    /** Until the faults stop, the hubs claim to be empty, so that each tick closes every window. */
    wrongWatermark: dice.chance(switches ? 0.7 : 0.3),
    publishFrom: dice.chance(0.1) ? NEW_YEAR + dice.below(length) : undefined,
    /** The dates that `prune` is given. */
    prunes,
    /** Letters are submitted among the faults too, and not only after them. */
    submitsEarly: dice.chance(0.25),
    /** The app begins with other results, of this window. Each process moves on from them at a time of its own. */
    earlierWindowSeconds: switches ? windowSeconds * oneOf(dice, [1, 1, 1, 0.5, 2]) : undefined,
    /** The results that it moves to have other boundaries. */
    redrawn,
    /** Pages are lost and restored under the running app. */
    losesPages: prunes.length === 0 && !switches && dice.chance(crowded ? 0.8 : 0.2),
    crowded,
    hubs,
    /** What another pipeline has stored. It reaches this one by a restore alone. */
    inBackup,
    /** What `load` is given. */
    inFiles,
    /** What version 1 of the app had stored before the seed begins. */
    inOldCells,
  };
}
