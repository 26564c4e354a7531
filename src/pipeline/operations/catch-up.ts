// The timer reads from the hubs what the triggers missed: the gaps, and the rest of a partition whose trigger
// is stuck. The Functions host fails for ever on an AMQP body that is a value or a sequence, before any
// code of ours runs. Storing an event twice changes nothing, so a wrong guess costs only the reading.
import { FormatError, messageOf, only } from '../../domain/errors.js';
import type { Position } from '../../domain/progress/position.js';
import { highestSeen } from '../../domain/progress/sequence-log.js';
import { lagOf, type PartitionState } from '../../domain/progress/watermark.js';
import { CAPS } from '../caps.js';
import { ingest, type IngestParts } from '../ingest/ingest.js';
import type { Uses } from '../ports/parts.js';
import { readLastCatchUp, saveLastCatchUp, type Standstill, readLastTick } from '../stored/last-runs.js';
import { gapsOf, readPositions, type Gap } from '../stored/positions.js';

type CatchUpParts = IngestParts & Uses<'hubs'>;
type Named = Pick<Gap, 'side' | 'partition'>;

/** The host may take two minutes over a batch, and some more to start an instance. */
const PATIENCE_MS = 180_000;

const find = <T extends Named>(items: readonly T[], { side, partition }: Named): T | undefined =>
  items.find((each) => each.side === side && each.partition === partition);

const highestOf = (position: Position | undefined): number => highestSeen(position?.log ?? []) ?? -1;

function standstillsOf(
  states: readonly PartitionState[],
  positions: readonly Position[],
  earlier: readonly Standstill[],
  nowMs: number,
): Standstill[] {
  return states.flatMap((state) => {
    const { side, partition, lag } = state;
    const highest = highestOf(find(positions, state));
    const before = find(earlier, state);
    const stood = before?.highest === highest ? before : undefined;
    if (stood?.isStuck) return stood;
    if (!lag) return [];
    const sinceMs = stood?.sinceMs ?? nowMs;
    return { side, partition, highest, sinceMs, isStuck: nowMs - sinceMs >= PATIENCE_MS };
  });
}

/** The parts of the gaps that their hubs retain. */
const retainedGaps = (positions: readonly Position[], states: readonly PartitionState[]): Gap[] =>
  gapsOf(positions, states)
    .map((gap) => ({ ...gap, from: Math.max(gap.from, find(states, gap)?.retainedFrom ?? Infinity) }))
    .filter(({ from, to }) => from <= to);

async function unreadOf(parts: CatchUpParts, name: Named, position: Position | undefined): Promise<Gap[]> {
  const end = (await parts.hubs.partitions(name.side)).find(({ id }) => id === name.partition);
  const lag = end ? lagOf(end, position) : 0;
  if (!end || lag === 0) return [];
  const to = end.lastSequenceNumber;
  return [{ side: name.side, partition: name.partition, from: to - lag + 1, to }];
}

/** The ranges take turns, a piece at a time, until the time is up. One that fails holds up no other. */
async function readRanges(
  parts: CatchUpParts,
  ranges: Gap[],
  standstills: readonly Standstill[],
  onFault: (error: unknown) => void,
): Promise<void> {
  const deadlineMs = parts.clock.nowMs() + CAPS.catchUpMs;
  for (const range of ranges) {
    if (parts.clock.nowMs() > deadlineMs) return;
    const { side, partition, from } = range;
    const to = Math.min(range.to, from + CAPS.eventsReread - 1);
    try {
      await parts.hubs.read?.(side, { partition, from, to }, (events) =>
        ingest(parts, { side, partition, events }),
      );
      // Only a trigger's progress ends a standstill.
      const standstill = find(standstills, range);
      if (standstill?.isStuck) standstill.highest = Math.max(standstill.highest, to);
      if (to < range.to) ranges.push({ ...range, from: to + 1 });
    } catch (error) {
      onFault(error);
    }
  }
}

/** Follows a tick, whose view of the hubs it takes. */
export async function catchUp(parts: CatchUpParts): Promise<void> {
  if (!parts.hubs.read) return;
  const [tick, positions, last] = await Promise.all([
    readLastTick(parts),
    readPositions(parts),
    readLastCatchUp(parts).catch(only(FormatError, ({ message }) => ({ standstills: [], fault: message }))),
  ]);
  const states = tick?.watermarks.partitions ?? [];
  const standstills = standstillsOf(states, positions, last?.standstills ?? [], parts.clock.nowMs());
  let fault: string | undefined;
  const onFault = (error: unknown): [] => {
    fault = messageOf(error);
    parts.warn(`The timer could not read what the triggers missed: ${fault}`);
    return [];
  };
  const ranges = retainedGaps(positions, states);
  for (const stuck of standstills.filter((each) => each.isStuck && find(states, each)?.lag))
    ranges.push(...(await unreadOf(parts, stuck, find(positions, stuck)).catch(onFault)));
  await readRanges(parts, ranges, standstills, onFault);
  const hasNews = standstills.length > 0 || last?.standstills.length || fault !== last?.fault;
  if (hasNews) await saveLastCatchUp(parts, { version: 1, standstills, fault });
}
