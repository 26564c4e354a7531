import { distance } from 'fastest-levenshtein';
import type { Place } from '../../../domain/trip/records.js';
import { ParameterError, quoted } from '../question.js';

const LONGEST_COMPARED = 100;

const plain = (name: string): string =>
  name.slice(0, LONGEST_COMPARED).normalize('NFD').replace(/\p{M}/gu, '').toLowerCase().trim();

/** The likeliest meanings of a wrong name. A name is as near as its nearest part: `Midtwon` finds `Midtown-Times Square`. */
export function nearestNames(typed: string, names: readonly string[], most: number): string[] {
  const wanted = plain(typed);
  const farness = (name: string): number => {
    const parts = [...name.matchAll(/[\p{L}\p{N}]+/gu)].map(({ index }) =>
      name.slice(index, index + wanted.length),
    );
    return Math.min(distance(wanted, name), ...parts.map((part) => distance(wanted, part) + 0.5));
  };
  return names
    .map((name) => ({ name, farness: farness(plain(name)) }))
    .sort((a, b) => a.farness - b.farness)
    .slice(0, most)
    .map(({ name }) => name);
}

function placeOf(typed: string, names: readonly string[]): Place {
  const exact = names.indexOf(typed);
  const place = exact >= 0 ? exact : names.findIndex((name) => name.normalize() === typed.normalize());
  if (place >= 0) return place;
  const nearest = nearestNames(typed, names, 3);
  const problem = `none is called ${quoted(typed)}; the nearest names are ${nearest.map(quoted).join(', ')}`;
  throw new ParameterError('neighborhood', problem, nearest);
}

/** The named places in ascending order, or undefined for all. */
export function placesOf(
  typed: readonly string[] | undefined,
  names: readonly string[],
): Place[] | undefined {
  if (!typed?.length) return undefined;
  return [...new Set(typed.map((name) => placeOf(name, names)))].sort((a, b) => a - b);
}
