// What the status must say once everything has settled.
import { readStatus } from '../../../src/pipeline/status/status.js';
import type { Cluster } from '../cluster.js';
import { hasVoid, isWaiting, messagesOf, summaryOf, tripsOf, type Trip } from './oracle.js';
import { same, within } from './same.js';
import { SIDES } from '../messages.js';

/** Warnings of something that the faults may leave behind, and a tick or the runbook must have mended. */
const ALARMS = [
  'gap',
  'prune-interrupted',
  'not-publishing',
  'timer-stale',
  'hub-silent',
  'close-failed',
  'watermark-held',
  'unsequenced',
  'unbalanced',
];

/** `kept` are the trips that no prune has reached. */
export async function checkStatus(
  cluster: Cluster,
  kept: Trip[],
  countedInPruned: Trip[],
  prunedBefore: number,
) {
  const { scenario, history } = cluster;
  const status = await readStatus(cluster.direct(), { waiting: 100 });
  const { summary, gaps, pendingSpans, openWindows } = status;
  const alarms = status.warnings.filter(({ code }) => ALARMS.includes(code));
  same(
    { gaps, pendingSpans, openWindows, alarms },
    { gaps: [], pendingSpans: 0, openWindows: [], alarms: [] },
    'what is left to do',
  );

  const expected = summaryOf(scenario, kept);
  expected.trips += countedInPruned.length;
  for (const side of SIDES) {
    const own = expected[`${side}s`];
    const found = summary[`${side}s`];
    const mended = scenario.hubs[side].flat().filter((event) => event.mended).length;
    let again = 0;
    if ((scenario.submitsEarly && mended > 0) || history.loadedAmongFaults) {
      // A submission that is cut short or retried leaves its first reading. It or a load may count its own again.
      for (const reason of ['malformed', 'implausible'] as const) {
        within(found[reason], 0, own[reason] + mended, `the accounting of ${reason} ${side}s`);
      }
      again = found.read - found.malformed - found.implausible - (own.read - own.malformed - own.implausible);
      within(again, 0, Infinity, `the accounting of ${side}s that were read again`);
      const { read, malformed, implausible } = found;
      Object.assign(own, { read, malformed, implausible, repeated: own.repeated + again });
    }
    if (prunedBefore === -Infinity) continue;
    // A record in flight during a prune may be in two terms, so `pruned` has bounds and not one value.
    const { pruned } = found;
    const counted = new Set(countedInPruned.map(({ key }) => key));
    const uncounted = tripsOf(scenario).filter(
      (trip) => trip.window < prunedBefore && trip[side].length > 0 && !counted.has(trip.key),
    ).length;
    const sent = messagesOf(scenario).filter(
      (message) => message.side === side && !message.fault && message.pickup < prunedBefore,
    ).length;
    // So has `voided`, since a void may have come too late.
    const voided = (found.voided ?? 0) - (own.voided ?? 0);
    const voidable = tripsOf(scenario).filter(
      (trip) =>
        trip.window < prunedBefore && trip[side].length > 0 && hasVoid(trip) && !counted.has(trip.key),
    ).length;
    within(voided, 0, voidable, `the accounting of voided ${side}s in pruned windows`);
    if (voided > 0) own.voided = found.voided;
    within(pruned, uncounted - voided, uncounted + sent + again, `the accounting of pruned ${side}s`);
    const rest = own.repeated - countedInPruned.length - pruned - voided;
    Object.assign(own, { pruned }, rest < 0 ? { repeated: 0, untallied: -rest } : { repeated: rest });
  }
  same(summary, expected, 'the accounting');

  same(
    status.waiting.oldest.map(({ side, key }) => `${side} ${key}`).sort(),
    kept
      .flatMap((trip) => (isWaiting(trip) ? `${trip.ride.length > 0 ? 'ride' : 'fare'} ${trip.key}` : []))
      .sort(),
    'the waiting halves in the status',
  );
  for (const side of SIDES) {
    scenario.hubs[side].forEach(({ length }, id) => {
      const { read, lastSequenceNumber, lag, idle } = status.partitions.find(
        (each) => each.side === side && each.partition === String(id),
      );
      same(
        { read, lastSequenceNumber, lag, idle },
        { read: length, lastSequenceNumber: length > 0 ? length - 1 : null, lag: 0, idle: true },
        `the accounting of ${side} partition ${id}`,
      );
    });
  }
}
