/** The sequence numbers seen in one life of a hub partition. */
export interface Generation {
  /** Sorted, apart from each other, both ends included. */
  ranges: [from: number, to: number][];
  lastEnqueuedMs: number;
  /** The first event that was seen of it. A generation that an earlier release began has none. */
  first?: [sequence: number, enqueuedMs: number];
}

/** Oldest first. A hub that is made anew numbers its events from 0 again, and so begins a generation. */
export type SequenceLog = Generation[];

const MAX_GENERATIONS = 32;
const MAX_RANGES = 1000;

export const highestSeen = (log: SequenceLog): number | undefined => log.at(-1)?.ranges.at(-1)?.[1];

/** Within a generation a later event has a higher number, which tells its events from those of another. */
function generationOf(log: SequenceLog, sequence: number, enqueuedMs: number): Generation {
  const later = log.findIndex((generation) => enqueuedMs <= generation.lastEnqueuedMs);
  if (later >= 0) {
    const { first } = log[later];
    if (!first || enqueuedMs >= first[1] || sequence < first[0]) return log[later];
  }
  // The event came after all of the generations before `index`, and is of none of those from there on.
  const index = later < 0 ? log.length : later;
  if (index > 0 && sequence > (log[index - 1].ranges.at(-1)?.[1] ?? Infinity)) {
    log[index - 1].lastEnqueuedMs = enqueuedMs;
    return log[index - 1];
  }
  const begun: Generation = { ranges: [], lastEnqueuedMs: enqueuedMs, first: [sequence, enqueuedMs] };
  log.splice(index, 0, begun);
  // The events of a generation that is forgotten are read anew if they come again, and count as repeated.
  if (log.length > MAX_GENERATIONS) log.splice(index === 0 ? 1 : 0, 1);
  return begun;
}

/** Joins the two gaps that have the fewest events between them. No gap is lost: it only takes in those events. */
function joinClosestGaps(ranges: Generation['ranges']): void {
  const lengths = ranges.slice(1, -1).map(([from, to]) => to - from);
  ranges.splice(1 + lengths.indexOf(Math.min(...lengths)), 1);
}

/** Enters a position in the log, and says whether it is new: a redelivery is not. */
export function see(log: SequenceLog, sequence: number, enqueuedMs: number): boolean {
  const { ranges } = generationOf(log, sequence, enqueuedMs);
  const index = ranges.findLastIndex(([from]) => from <= sequence);
  const below = index < 0 ? undefined : ranges[index];
  const above = ranges.at(index + 1);
  if (below && sequence <= below[1]) return false;
  const extendsBelow = below?.[1] === sequence - 1;
  const extendsAbove = above?.[0] === sequence + 1;
  if (below && extendsBelow) {
    below[1] = above && extendsAbove ? above[1] : sequence;
    if (extendsAbove) ranges.splice(index + 1, 1);
  } else if (above && extendsAbove) {
    above[0] = sequence;
  } else {
    ranges.splice(index + 1, 0, [sequence, sequence]);
    if (ranges.length > MAX_RANGES) joinClosestGaps(ranges);
  }
  return true;
}

/** The numbers skipped in the current generation. `retainedFrom` is the first that the hub still has. */
export function gapsIn(log: SequenceLog, retainedFrom = Infinity): [from: number, to: number][] {
  return (log.at(-1)?.ranges ?? []).flatMap(([from], index, ranges): [number, number][] => {
    const first = index === 0 ? retainedFrom : ranges[index - 1][1] + 1;
    return first < from ? [[first, from - 1]] : [];
  });
}
