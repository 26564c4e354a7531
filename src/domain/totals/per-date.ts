import { toFourDecimals } from './formulas.js';
import { MEASURES, type MeasureName, type Measures } from './measures.js';

/** Whether a measure grows with the length of its range, as counts and totals do. */
export const isSum = (measure: MeasureName): boolean =>
  ['count', 'total'].includes(MEASURES[measure].formula.kind);

/** A range may hold five Wednesdays and four Thursdays, so hours of the week compare a sum by its mean for each date. */
export function perDate(row: Partial<Measures> & { dates: number }, measure: MeasureName): number | null {
  const value = row[measure] ?? null;
  return value !== null && isSum(measure) ? toFourDecimals(value / row.dates) : value;
}
