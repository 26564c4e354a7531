// After the faults, an operator does chores on a small pipeline in any order, and each is checked.
import assert from 'node:assert/strict';
import { TipstreamError } from '../../../src/domain/errors.js';
import { ALL_TIME } from '../../../src/domain/time/time.js';
import { CAPS } from '../../../src/pipeline/caps.js';
import { ingest } from '../../../src/pipeline/ingest/ingest.js';
import { exportStoredTrips } from '../../../src/pipeline/operations/export/export-trips.js';
import { exportStoredWindows } from '../../../src/pipeline/operations/export/export.js';
import { load } from '../../../src/pipeline/operations/load/load.js';
import { planReplace, replace } from '../../../src/pipeline/operations/load/replace.js';
import { voidTrips } from '../../../src/pipeline/operations/load/void-trips.js';
import { prune } from '../../../src/pipeline/operations/prune/prune.js';
import { refold } from '../../../src/pipeline/operations/refold.js';
import { verify } from '../../../src/pipeline/operations/verify.js';
import { pageNameOf, pageRange, sliceOf } from '../../../src/pipeline/stored/cells.js';
import type { Cluster } from '../cluster.js';
import { restoreBackup, takeBackup } from '../commands.js';
import { Exports, TripExports } from '../exports.js';
import { stage } from '../loads.js';
import { bodyOf, keyOf, oneOf, SIDES, type Message } from '../messages.js';
import { isCounted, tripsOf, type Trip } from '../checks/oracle.js';
import { NEW_YEAR } from '../scenario.js';
import { checkChore, lookAt } from './check-chores.js';
import { Office } from './office.js';

/** Trip n's fare is 2^n cents, so that a total says which trips it counted. */
const MOST_TRIPS = 19;

/** Either side of a midnight. */
const anyTime = ({ cluster: { world, scenario } }: Office) =>
  NEW_YEAR + world.dice.below(5 * scenario.windowSeconds) - 2 * scenario.windowSeconds;

/** A new version of a half. Only a sender's correction has a revision in its body. */
function version(
  office: Office,
  { cab, pickup }: Pick<Message, 'cab' | 'pickup'>,
  side: Message['side'],
  { isVoid = false, isNumbered = false } = {},
): Message {
  const { dice } = office.cluster.world;
  const revision = office.nextNumber();
  const values =
    side === 'ride'
      ? [dice.below(4) * 170, dice.below(4), dice.below(4)]
      : [2 ** cab, dice.below(9) * 50, dice.below(2)];
  const message = { side, key: keyOf(cab, pickup), cab, pickup, values, fields: [], void: isVoid };
  return { ...message, revision, body: bodyOf(dice, { ...message, revision: isNumbered ? revision : 0 }) };
}

const anyHalf = ({ ride, fare }: Trip) => ride[0] ?? fare[0];

const unpruned = ({ cluster, told, prunedBefore }: Office) =>
  tripsOf(cluster.scenario, told).filter((trip) => anyHalf(trip).pickup >= prunedBefore);

function newTrip(office: Office): Message[] {
  const cab = Math.max(0, ...office.told.map((message) => message.cab)) + 1;
  const pickup = anyTime(office);
  if (cab > MOST_TRIPS || pickup < office.prunedBefore) return [];
  return SIDES.map((side) => version(office, { cab, pickup }, side));
}

async function deliver(office: Office, messages: readonly Message[]) {
  if (messages.length === 0) return;
  office.acknowledge(messages);
  if (office.cluster.world.dice.chance(0.5)) return office.run((own) => load(own, stage(own, messages)));
  for (const { side, body } of messages) {
    const events = [
      { body, sequenceNumber: office.sequenceNumbers[side]++, enqueuedMs: office.cluster.world.nowMs },
    ];
    await office.run((own) => ingest(own, { side, partition: '0', events }));
  }
}

const acceptCells = (office: Office) =>
  verify(office.pipeline(), ALL_TIME, { repair: true, onFault: async () => undefined });

/** Gives undefined if the command refuses for this reason. */
const unlessRefused = <T>(reason: RegExp, command: Promise<T>) =>
  command.catch((error) => assert.ok(error instanceof TipstreamError && reason.test(error.message), error));

type Chore = (office: Office) => Promise<unknown>;

const AT_ANY_TIME = {
  'late trip': (office) => deliver(office, newTrip(office)),

  async correction(office) {
    const { dice } = office.cluster.world;
    const trip = oneOf(dice, unpruned(office));
    const how = { isVoid: dice.chance(0.25), isNumbered: true };
    if (trip) await deliver(office, [version(office, anyHalf(trip), oneOf(dice, SIDES), how)]);
  },

  async restore(office) {
    const taken = oneOf(office.cluster.world.dice, office.backups);
    if (!taken) return;
    await office.run((own) => restoreBackup(own, taken.backup));
    office.loss?.stored.push(...taken.messages);
  },

  async prune(office) {
    const time = anyTime(office);
    const pruned = await unlessRefused(
      office.loss ? /were lost/ : /^$/,
      office.run((own, opener) => prune(own, time, { opener })),
    );
    if (!pruned) return office.cluster.world.note('prune that is refused for lost cells');
    office.prunedBefore = pruned.before;
    if (pruned.copies.length > 0) office.cluster.world.note('prune that finishes a copy');
  },

  'export of statistics': (office) => office.run((own) => exportStoredWindows(own, office.stats)),

  'export of trips'(office) {
    const { trips, cluster } = office;
    const coordinates = cluster.world.dice.chance(0.5);
    return office.run((own) =>
      exportStoredTrips(own, trips, { name: trips.name, settings: {} }, { coordinates }),
    );
  },
} satisfies Record<string, Chore>;

const WITH_ALL_CELLS = {
  async backup(office) {
    office.backups.push({ backup: await takeBackup(office.pipeline()), messages: [...office.told] });
  },

  async void(office) {
    const trip = oneOf(office.cluster.world.dice, unpruned(office));
    if (!trip) return;
    const { cab, pickup } = anyHalf(trip);
    const key = { medallion: String(cab), hackLicense: `H${cab}`, vendorId: 'VTS', pickup };
    await office.run((own) => voidTrips(own, [key], 'next'));
    office.acknowledge(SIDES.map((side) => version(office, { cab, pickup }, side, { isVoid: true })));
  },

  async replacement(office) {
    const { dice } = office.cluster.world;
    const [start, end] = [anyTime(office), anyTime(office)].sort((a, b) => a - b);
    if (start < office.prunedBefore || start === end) return;
    const isInRange = ({ pickup }: Message) => pickup >= start && pickup < end;
    const outcome = unpruned(office)
      .map(anyHalf)
      .filter(isInRange)
      .flatMap((half) => {
        const isVoid = dice.chance(0.3);
        return SIDES.map((side) => version(office, half, side, { isVoid }));
      })
      .concat(newTrip(office).filter(isInRange));
    const files = outcome.filter((message) => !message.void);
    await office.run(async (own) => {
      const replacement = {
        staged: stage(own, files),
        range: { start, end },
        revision: 'next' as const,
        sides: SIDES,
      };
      await planReplace(own, replacement);
      await replace(own, replacement);
    });
    office.acknowledge(outcome);
  },

  async refold(office) {
    const { world, scenario } = office.cluster;
    const isNew = office.results.length < 3;
    const results = isNew
      ? office.addResults(scenario.windowSeconds * oneOf(world.dice, [1, 1, 0.5, 2]))
      : oneOf(world.dice, office.results);
    const done = await unlessRefused(
      /inside a window/,
      office.run((own) => refold(own, Infinity), results),
    );
    if (!done) office.results = office.results.filter((each) => each !== results);
  },

  async switch(office) {
    office.served = oneOf(office.cluster.world.dice, office.results);
    await office.tick();
    // No restore has shown these results that the cells are whole again, so they may hold some windows.
    if (office.served.missedLoss) await acceptCells(office);
    office.served.missedLoss = false;
  },

  async 'loss of cells'(office) {
    const { world, scenario } = office.cluster;
    const { cells } = office.stores;
    const backup = await takeBackup(office.pipeline());
    const keys = await cells.keys(pageRange(ALL_TIME));
    const share = oneOf(world.dice, [0.5, 1]);
    const lost = new Set(keys.map((key) => pageNameOf(key).slice).filter(() => world.dice.chance(share)));
    for (const key of keys) if (lost.has(pageNameOf(key).slice)) await cells.remove(key);
    const stored = office.told.filter(({ pickup }) => !lost.has(sliceOf(pickup, scenario.sliceSeconds)));
    office.loss = { stored, backup };
    for (const results of office.results) results.missedLoss ||= results !== office.served;
  },
} satisfies Record<string, Chore>;

const AFTER_A_LOSS = {
  async 'restore of all that was lost'(office) {
    await office.run((own) => restoreBackup(own, office.loss.backup));
    office.loss = undefined;
  },

  /** What was lost is given up, and with it all else that was made from those cells. */
  async 'acceptance of the cells'(office) {
    await acceptCells(office);
    const isPruned = ({ pickup }: Message) => pickup < office.prunedBefore;
    office.told = office.told.filter((message) => isPruned(message) || office.loss.stored.includes(message));
    office.loss = undefined;
    office.results = [office.served];
    office.backups = [];
    office.stats = new Exports();
    office.trips = new TripExports(`export ${office.nextNumber()}`);
  },
} satisfies Record<string, Chore>;

const CHORES = { ...AT_ANY_TIME, ...WITH_ALL_CELLS, ...AFTER_A_LOSS };
export type ChoreName = keyof typeof CHORES;
export const CHORE_NAMES = Object.keys(CHORES) as ChoreName[];

export async function doChores(cluster: Cluster) {
  const { world, scenario } = cluster;
  // A chore is run again only if it died, so the repairs of one command must outlast each other.
  CAPS.attempts = Math.max(CAPS.attempts, CAPS.calls + 1);
  const office = new Office(cluster);
  cluster.onOffice?.(office);
  while (tripsOf(scenario, office.told).filter(isCounted).length < 4) await deliver(office, newTrip(office));
  await office.tick();
  await CHORES.backup(office);
  for (let left = 10 + world.dice.below(15); left > 0; left--) {
    const possible = Object.keys({ ...AT_ANY_TIME, ...(office.loss ? AFTER_A_LOSS : WITH_ALL_CELLS) });
    const name = oneOf(world.dice, [...possible, 'late trip', 'correction']) as ChoreName;
    const before = await lookAt(office);
    world.note(`chore: ${name}`);
    await CHORES[name](office);
    await office.tick();
    await checkChore(office, name, before);
  }
}
