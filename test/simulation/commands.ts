// The operator's commands, each as the command line runs it, and the operators who run them among the faults.
import { StoreError, TipstreamError } from '../../src/domain/errors.js';
import { ALL_TIME } from '../../src/domain/time/time.js';
import { ingest } from '../../src/pipeline/ingest/ingest.js';
import { backupHead, backupItems } from '../../src/pipeline/operations/backup/items.js';
import { letterNames, readLetters } from '../../src/pipeline/operations/dead-letters/letters.js';
import { prune } from '../../src/pipeline/operations/prune/prune.js';
import { lastPassed, refold } from '../../src/pipeline/operations/refold.js';
import { submit } from '../../src/pipeline/operations/dead-letters/submit.js';
import { exportStoredWindows } from '../../src/pipeline/operations/export/export.js';
import { restore } from '../../src/pipeline/operations/restore/restore.js';
import { verify } from '../../src/pipeline/operations/verify.js';
import type { Pipeline } from '../../src/pipeline/pipeline.js';
import { pageRange } from '../../src/pipeline/stored/cells.js';
import { emptyStores, type Cluster, type Work } from './cluster.js';
import type { Exports } from './exports.js';
import { loadFiles } from './loads.js';
import { oneOf, SIDES } from './messages.js';
import { SENDING_MS, START_MS } from './scenario.js';
import { MANIFEST_KEY } from '../../src/pipeline/stored/manifest.js';

export type Backup = Awaited<ReturnType<typeof takeBackup>>;

export async function takeBackup(pipeline: Pipeline) {
  const head = await backupHead(pipeline);
  const items = [];
  const onDamage = (error: Error) => {
    throw error;
  };
  for await (const item of backupItems(pipeline, head, onDamage)) items.push(item);
  return { head, items };
}

export function restoreBackup(pipeline: Pipeline, { head, items }: Backup, merge = false) {
  async function* read() {
    yield* structuredClone(items);
  }
  return restore(pipeline, head, read(), { merge, replaceDamaged: false });
}

/** The backup of another pipeline, which has stored the scenario's `inBackup` and nothing else. */
export async function otherBackup(cluster: Cluster): Promise<Backup | undefined> {
  const { inBackup } = cluster.scenario;
  if (inBackup.length === 0) return undefined;
  const other = cluster.direct(emptyStores());
  for (const side of SIDES) {
    const events = inBackup
      .filter((message) => message.side === side)
      .map(({ body }, sequenceNumber) => ({ body, sequenceNumber, enqueuedMs: START_MS }));
    await ingest(other, { side, partition: 'other', events });
  }
  return takeBackup(other);
}

export async function mergeOther({ history, scenario }: Cluster, pipeline: Pipeline, backup: Backup) {
  history.offer(scenario.inBackup);
  await restoreBackup(pipeline, backup, true);
  history.otherIsMerged = true;
}

/**
 * Pages are lost, and a backup brings their trips back in another order, as an older one and a second reading
 * would. It takes no time, so the processes that live through it have only their memories to mislead them.
 */
async function losePages(cluster: Cluster) {
  const { world, stores } = cluster;
  const share = oneOf(world.dice, [0.6, 1]);
  const lost = (await stores.cells.keys(pageRange(ALL_TIME))).filter(() => world.dice.chance(share));
  // With no manifest yet, there could be no backup.
  if (lost.length === 0 || !(await stores.state.get(MANIFEST_KEY))) return;
  world.note('lost pages');
  cluster.interrupt();
  const pipeline = cluster.direct();
  const { head, items } = await takeBackup(pipeline);
  const pages = items.filter(({ kind }) => kind === 'page');
  pages.sort((a, b) => a.slice - b.slice || b.number - a.number);
  for (const key of lost) {
    await stores.cells.remove(key);
    cluster.caches.pageWasRemoved(key, 'loss');
  }
  // Counters are named by their pages, whose trips are about to change places.
  await stores.results.removeLive(ALL_TIME);
  await restoreBackup(pipeline, { head, items: pages });
  cluster.watch();
}

export const exportAll = (pipeline: Pipeline, exports: Exports) => exportStoredWindows(pipeline, exports);

/** Submits a mended body for each letter that has one. */
export async function submitMended({ world, network, scenario, history }: Cluster, pipeline: Pipeline) {
  const mendable = SIDES.flatMap((side) => scenario.hubs[side].flat()).filter(({ mended }) => mended);
  if (mendable.length === 0) return;
  const submissions = [];
  for await (const letter of readLetters(pipeline, letterNames(pipeline, {}))) {
    const mended = mendable.find(({ side, body }) => side === letter.side && body === letter.body)?.mended;
    if (!mended) continue;
    history.offer([mended]);
    submissions.push({ letter, body: Buffer.from(mended.body) });
  }
  if (submissions.length === 0) return;
  world.note(network.calm ? 'submission after the faults' : 'submission in mid-stream');
  await submit(pipeline, submissions, false);
}

/** A command refuses to run before any record has come, and a backup beside a prune. Its user tries again later. */
export function refusalAsFailure(error: unknown): never {
  const refused =
    error instanceof TipstreamError &&
    /no manifest|never been written|began during the backup/.test(error.message);
  throw refused ? new StoreError(error.message) : error;
}

/** Starts the commands that run while faults are injected. Each ends by itself, finished or not. */
export function startOperators(cluster: Cluster, other: Backup | undefined) {
  const { world, network, scenario } = cluster;
  const { dice } = world;
  const repeat = (name: string, command: Work) =>
    cluster.repeat(name, 15_000, (...given) => command(...given).catch(refusalAsFailure));
  const once = (name: string, command: Work, startsMoved = false) => {
    const invoke = cluster.host(name, { startsMoved });
    world.spawn(async () => {
      const triesAgain = dice.chance(0.6);
      let done: boolean;
      do {
        await world.sleep(dice.below(SENDING_MS));
        done = await invoke((...given) => command(...given).catch(refusalAsFailure));
      } while (!done && triesAgain && !network.calm);
    });
  };

  scenario.prunes.forEach((before, index) =>
    once(`prune ${index + 1}`, (pipeline, _, opener) => prune(pipeline, before, { opener })),
  );
  if (other) once('restore of other trips', (pipeline) => mergeOther(cluster, pipeline, other));
  if (scenario.inFiles.length > 0 && dice.chance(0.9))
    once('load', (pipeline) => loadFiles(cluster, pipeline));
  if (scenario.earlierWindowSeconds !== undefined && dice.chance(0.6))
    once('refold into new results', async (pipeline) => refold(pipeline, await lastPassed(pipeline)), true);
  if (scenario.losesPages)
    world.spawn(() =>
      world.sleep(SENDING_MS / 3 + dice.below(SENDING_MS / 2)).then(() => losePages(cluster)),
    );
  if (scenario.submitsEarly) repeat('submit', (pipeline) => submitMended(cluster, pipeline));
  if (dice.chance(0.2)) {
    repeat('export', async (pipeline, exports) => {
      if ((await exportAll(pipeline, exports)).written > 0) world.note('export in mid-stream');
    });
  }

  // These are rare, since each publishes windows, and so would also hide what the timer got wrong.
  if (dice.chance(0.05)) {
    world.note('repair in mid-stream');
    repeat('verify', (pipeline) =>
      verify(pipeline, ALL_TIME, { repair: true, onFault: async () => undefined }),
    );
  }
  if (dice.chance(0.1)) {
    repeat('refold', async (pipeline) => {
      await refold(pipeline, await lastPassed(pipeline));
      world.note('refold in mid-stream');
    });
  }
  if (dice.chance(0.1) && !scenario.redrawn) {
    let backup: Backup | undefined;
    repeat('backup and restore', async (pipeline) => {
      if (!backup) return void (backup = await takeBackup(pipeline));
      await restoreBackup(pipeline, backup);
      world.note('restore in mid-stream');
    });
  }
}
