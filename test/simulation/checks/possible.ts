// Whether a window's figures are the join of some of its messages, while others are still on their way.
import type { Message } from '../messages.js';
import { compare, tripsOf, windowTotalsOf } from './oracle.js';
import type { Scenario } from '../scenario.js';

type Figures = ReturnType<typeof windowTotalsOf>;

/** Past this many outcomes the search is given up, which keeps a seed quick. */
const MOST_OUTCOMES = 2000;

const weights = new Map<string, number>();

/** A large odd number that follows from a name (FNV-1a). */
function weightOf(name: string): number {
  let weight = weights.get(name);
  if (weight === undefined) {
    weight =
      [...`${name}/sum`].reduce(
        (hash, char) => Math.imul(hash ^ char.charCodeAt(0), 16_777_619),
        0x811c9dc5,
      ) | 1;
    weights.set(name, weight);
  }
  return weight;
}

/** A weighted sum of every number in some figures, so that the checksum of a total is the total of the checksums. */
function checksum(figures: number | object): number {
  if (typeof figures === 'number') return figures;
  let sum = 0;
  for (const name in figures) sum = (sum + Math.imul(checksum(figures[name]), weightOf(name))) | 0;
  return sum;
}

/**
 * Whether the join of all the `certain` messages and any others of the `offered` gives these figures.
 * Undefined when there are too many ways to tell.
 */
export function isPossible(
  scenario: Scenario,
  figures: Figures,
  certain: readonly Message[],
  offered: readonly Message[],
): boolean | undefined {
  const known = new Map(tripsOf(scenario, certain).map((trip) => [trip.key, trip]));
  let outcomes = new Set([0]);
  for (const trip of tripsOf(scenario, offered)) {
    const choicesOf = (side: Message['side']) => {
      const least = known.get(trip.key)?.[side][0];
      const standing = trip[side].filter((each) => !least || compare(each, least) >= 0).map((each) => [each]);
      return least ? standing : [[], ...standing];
    };
    const parts = new Set<number>();
    for (const ride of choicesOf('ride'))
      for (const fare of choicesOf('fare')) parts.add(checksum(windowTotalsOf([{ ...trip, ride, fare }])));
    if (outcomes.size * parts.size > MOST_OUTCOMES) return undefined;
    const next = new Set<number>();
    for (const sum of outcomes) for (const part of parts) next.add((sum + part) | 0);
    outcomes = next;
  }
  return outcomes.has(checksum(figures));
}
