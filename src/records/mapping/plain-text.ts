import { parseTime } from '../../domain/time/time.js';
import type { DecimalMark, DistanceUnit } from '../options.js';
import { plainTime, type DateStyle } from './dates.js';
import { KINDS, type Field } from './fields.js';
import { milesOf, optionalId, plainDegrees, plainId, plainNumber } from './numbers.js';

/** How a file or a sender writes its values. */
export interface Style extends DateStyle {
  /** The decimal mark of each amount, where it is known. */
  decimals: Partial<Record<Field, DecimalMark>>;
  /** Where the mark is not known, `1.234` still has a decimal point, as in JSON and the reference's fares. */
  pointIsUsual?: boolean;
  distanceUnit: DistanceUnit;
  /** Of the records that have none. */
  revision?: string;
}

/** Whether a number such as `-73.98` means in this field just what it says. */
export function takesPlainNumbers(style: Style, field: Field): boolean {
  if (KINDS[field] !== 'amount') return KINDS[field] === 'count' || KINDS[field] === 'degrees';
  if (field === 'tripDistanceInMiles' && style.distanceUnit !== 'mi') return false;
  return (style.decimals[field] ?? (style.pointIsUsual ? 'point' : undefined)) === 'point';
}

/**
 * A value as a message of the reference would have it: a plain decimal, miles, or an ISO time. What is no such
 * value comes back as it is, for the validator to reject. Undefined for an amount that reads two ways.
 */
export function plainText(style: Style, field: Field, text: string): string | undefined {
  switch (KINDS[field]) {
    case 'id':
      return plainId(text);
    case 'time':
      return plainTime(text, style);
    case 'degrees':
      return plainDegrees(text);
    case 'amount': {
      const usual = style.pointIsUsual && !text.includes(',') ? 'point' : undefined;
      const number = plainNumber(text, style.decimals[field] ?? usual);
      const isMetric = field === 'tripDistanceInMiles' && style.distanceUnit !== 'mi';
      return number && isMetric ? milesOf(number, style.distanceUnit as 'km' | 'm') : number;
    }
    case 'revision': {
      // A number stays a number, and an ISO time keeps its milliseconds.
      const revision = optionalId(text) || (style.revision ?? '');
      return /^\d*$/.test(revision) || parseTime(revision) ? revision : plainTime(revision, style);
    }
    default:
      return optionalId(text);
  }
}
