/** A sign that several currencies share stands for one that is shown with that same sign. */
const SIGNS: Readonly<Partial<Record<string, string>>> = {
  ...{ $: 'USD', US$: 'USD', R$: 'BRL', A$: 'AUD', C$: 'CAD', CA$: 'CAD', HK$: 'HKD', MX$: 'MXN' },
  ...{ NT$: 'TWD', NZ$: 'NZD', S$: 'SGD', '€': 'EUR', '£': 'GBP', '¥': 'JPY', '￥': 'JPY', 円: 'JPY' },
  ...{ 元: 'CNY', '₩': 'KRW', 원: 'KRW', '₹': 'INR', RS: 'PKR', '₺': 'TRY', TL: 'TRY', '₽': 'RUB' },
  ...{ '₴': 'UAH', '₪': 'ILS', '₫': 'VND', '฿': 'THB', '₱': 'PHP', '₦': 'NGN', '₸': 'KZT', '₾': 'GEL' },
  ...{ '₡': 'CRC', FT: 'HUF', ZŁ: 'PLN', KČ: 'CZK', KR: 'SEK', LEI: 'RON', FR: 'CHF', RP: 'IDR' },
  ...{ RM: 'MYR', R: 'ZAR', KSH: 'KES', 'S/': 'PEN' },
};

const CODES = new Set(Intl.supportedValuesOf('currency'));

export const isCurrencyCode = (code: string): boolean => CODES.has(code);

/** A run of letters and signs before or after the digits. The point of `kr.` belongs to it, and that of `$.50` does not. */
const SIGN = /(?<!\d.*)[\p{L}\p{Sc}/]+(?:(?<=\p{L})\.)?|[\p{L}\p{Sc}]+\.?(?!.*\d)/u;

/** An amount without its sign or code, and the currency that this names. Other words stay, to be rejected. */
export function splitCurrency(text: string): [amount: string, currency?: string] {
  const written = SIGN.exec(text)?.[0] ?? '';
  const sign = written.toUpperCase().replace('.', '');
  const currency = SIGNS[sign] ?? (isCurrencyCode(sign) ? sign : undefined);
  return currency ? [text.replace(written, ''), currency] : [text];
}
