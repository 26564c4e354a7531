// A fleet's units and currency. They change how figures are shown, and no stored figure.

export type Units = 'mi' | 'km';

export const KM_PER_MILE = 1.609344;

/** What settings name, or what records show. A currency is an ISO 4217 code. */
export interface Conventions {
  units?: Units;
  currency?: string;
}

/** The conventions in force. With no currency, amounts have no sign. */
export interface Display {
  units: Units;
  currency: string | null;
}

export const PLAIN_DISPLAY: Display = { units: 'mi', currency: null };

/** As in "a mile" and "tip per km". */
export const UNIT_WORDS = { mi: 'mile', km: 'km' } as const;

/** Each convention, from the first that has it. */
export function firstConventions(all: readonly (Conventions | undefined)[]): Conventions {
  const units = all.find((each) => each?.units)?.units;
  const currency = all.find((each) => each?.currency)?.currency;
  return { ...(units && { units }), ...(currency && { currency }) };
}

/** Writes amounts such as `€0.60`, or `0.60` with no currency. */
export const moneyFormat = (currency: string | null): Intl.NumberFormat =>
  new Intl.NumberFormat('en-US', {
    ...(currency !== null && { style: 'currency', currency, currencyDisplay: 'narrowSymbol' }),
    minimumFractionDigits: 2,
    maximumFractionDigits: 2,
    signDisplay: 'negative',
  });
