// Each measure in miles has a twin in kilometers. The page and the terminal show the one that suits the fleet.
import { KM_PER_MILE, type Units } from '../trip/conventions.js';
import { MEASURES, type MeasureName } from './measures.js';

/** The measure in these units. A twin's name has `Km` in place of `Mile` or `Miles`. */
export function inUnits(name: MeasureName, units: Units): MeasureName {
  const twins =
    units === 'km'
      ? [name.replace(/Miles?/, 'Km')]
      : ['Mile', 'Miles'].map((word) => name.replace('Km', word));
  return twins.find((twin): twin is MeasureName => twin in MEASURES) ?? name;
}

export const distanceIn = (miles: number, units: Units): number =>
  units === 'km' ? miles * KM_PER_MILE : miles;

/** A value that was given for a measure in miles, as its twin would have it. */
export function valueIn(name: MeasureName, value: number, units: Units): number {
  if (units === 'mi' || inUnits(name, units) === name) return value;
  return MEASURES[name].unit === 'miles' ? value * KM_PER_MILE : value / KM_PER_MILE;
}

export interface Finding {
  measure: MeasureName;
  value: number;
  usual: number;
}

/** A finding of something unusual, in these units. */
export const findingIn = ({ measure, value, usual }: Finding, units: Units): Finding => ({
  measure: inUnits(measure, units),
  value: valueIn(measure, value, units),
  usual: valueIn(measure, usual, units),
});
