// The filter by vendor and by payment type. Both are spelled as the records spell them.
export const CODES = ['vendor', 'payment'] as const;

export type Code = (typeof CODES)[number];
export type Codes = Partial<Record<Code, string>>;

export const NO_CODES: Codes = { vendor: undefined, payment: undefined };

export const codesOf = ({ vendor, payment }: Codes): Codes => ({ vendor, payment });

/** Such as "Vendor VTS". */
export const codeWords = (field: Code, code: string): string =>
  `${field === 'vendor' ? 'Vendor' : 'Payment type'} ${code}`;

/** Such as "with vendor VTS and payment type CRD", or nothing for all trips. */
export function codesWords({ vendor, payment }: Codes): string {
  const kept = [vendor && `vendor ${vendor}`, payment && `payment type ${payment}`].filter(Boolean);
  return kept.length > 0 ? `with ${kept.join(' and ')}` : '';
}
