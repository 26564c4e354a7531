import { CAPS } from '../../src/pipeline/caps.js';
import { ingest } from '../../src/pipeline/ingest/ingest.js';
import { tick } from '../../src/pipeline/close/tick.js';
import type { Cluster } from './cluster.js';
import { statusReader, windowReader } from './readers.js';
import { oneOf, SIDES } from './messages.js';
import { SENDING_MS, type Event } from './scenario.js';

/** Reads a partition as the Functions host does: a failed batch comes again, and a new owner starts at the checkpoint. */
function owner(
  cluster: Cluster,
  side: Event['side'],
  partition: number,
  checkpoint: { next: number; busyOwners: number },
  name: string,
) {
  const { world, network, history } = cluster;
  const { dice } = world;
  const events = cluster.scenario.hubs[side][partition];
  const most = oneOf(dice, [1, 3, 100]);
  const waitMs = oneOf(dice, [200, 3000, 10_000]);
  let next = checkpoint.next;
  const invoke = cluster.host(`${side} ${partition}${name}`, {
    onCrash: () => void (next = checkpoint.next),
  });
  return async () => {
    let delivered = next;
    while (next < events.length) {
      await world.sleep(Math.max(0, events[next].enqueuedMs - world.nowMs) + dice.below(waitMs));
      if (!network.calm && dice.chance(0.03)) {
        world.note('stalled partition');
        await world.sleep(dice.below(SENDING_MS));
      }
      const due = events.slice(next, next + most).filter(({ enqueuedMs }) => enqueuedMs <= world.nowMs);
      const batch = due.map((event) => ({ ...event, body: Buffer.from(event.body) }));
      if (next < delivered) world.note('redelivery');
      delivered = Math.max(delivered, next + batch.length);
      const end = next + batch.length;
      if (++checkpoint.busyOwners > 1) world.note('two owners of a partition');
      history.offer(due);
      const stored = await invoke((pipeline) => {
        history.liveIsBehind ||= world.nowMs - batch[batch.length - 1].enqueuedMs > CAPS.backlogMs;
        return ingest(pipeline, { side, partition: String(partition), events: batch });
      });
      checkpoint.busyOwners--;
      if (!stored) continue;
      history.acknowledge(due);
      next = end;
      if (dice.chance(0.6)) checkpoint.next = next;
      else if (!network.calm && dice.chance(0.1)) next = checkpoint.next;
    }
  };
}

/** Starts the triggers and the timers, which run while faults are injected, and gives the timers. All of it ends by itself. */
export function startApp(cluster: Cluster) {
  const { world, scenario } = cluster;
  const { dice } = world;
  for (const side of SIDES) {
    scenario.hubs[side].forEach((_, partition) => {
      const checkpoint = { next: 0, busyOwners: 0 };
      world.spawn(owner(cluster, side, partition, checkpoint, ''));
      if (!dice.chance(0.2)) return;
      world.spawn(async () => {
        await world.sleep(dice.below(SENDING_MS));
        await owner(cluster, side, partition, checkpoint, ', second owner')();
      });
    });
  }
  const tickMs = oneOf(dice, [4000, 10_000, 20_000]);
  return Array.from({ length: 2 + dice.below(2) }, (_, at) =>
    cluster.repeat(`timer ${at + 1}`, tickMs, tick),
  );
}

/** Starts the app and its readers, and gives the timers. */
export function startActors(cluster: Cluster) {
  const { dice } = cluster.world;
  const timers = startApp(cluster);
  if (dice.chance(0.5)) cluster.repeat('reader', 8000, windowReader(cluster), true);
  if (dice.chance(0.3)) cluster.repeat('status', 8000, statusReader(cluster), true);
  return timers;
}
