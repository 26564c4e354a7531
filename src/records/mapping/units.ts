import { quoted } from '../faults.js';
import type { DistanceUnit } from '../options.js';
import { plainName } from './columns.js';

/** The unit that a name states. A taxi's meter is none, so `meter_distance` states nothing. */
function unitStated(words: string): DistanceUnit | undefined {
  if (/(?:(?<![a-z])|dist|trip|ride)kms?(?![a-z])|kilomet/.test(words)) return 'km';
  if (/mile|(?<![a-z])mi(?![a-z])/.test(words)) return 'mi';
  return /met(?:er|re)s|[^a-z]met(?:er|re)[^a-z]*$/.test(words) ? 'm' : undefined;
}

/** The unit of the distances under a name: the one that it states, or else the one `given`, or else miles. */
export function distanceUnitOf(
  name: string,
  given: DistanceUnit | undefined,
  warn?: (message: string) => void,
): DistanceUnit {
  const words = name.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase();
  const stated = unitStated(words);
  const shown = quoted(name.trim());
  const unit = stated ?? given;
  if (unit) return unit;
  if (/^(?:ride)?dist(?:ance)?$/.test(plainName(name)))
    warn?.(`${shown} is read as miles. If it is not, add --distance-unit km or m`);
  if (!/[^a-z]m[^a-z]*$/.test(words)) return 'mi';
  warn?.(`${shown} is read as meters. If it is miles, add --distance-unit mi`);
  return 'm';
}
