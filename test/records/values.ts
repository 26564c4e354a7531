// Fields as text: mostly in the usual form that a fast path takes, and otherwise just outside it.
import fc from 'fast-check';
import { createLocator } from '../../src/domain/geo/create-locator.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';

export const mostly = (usual, odd) =>
  fc.oneof({ weight: 24, arbitrary: usual instanceof fc.Arbitrary ? usual : fc.constant(usual) }, odd);

const digits = (minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom(...'0123455999'), minLength, maxLength });

export const ID = mostly(
  fc.constantFrom('7', '2013000001', 'a1F', 'A1f', 'vts', 'a-b_c'),
  fc.constantFrom(
    '',
    ' 7',
    '07',
    '7.0',
    '-0',
    '-7',
    '1e2',
    '12345678901234567890',
    'NULL',
    'na',
    'ß',
    'a b',
    'A'.repeat(200),
    'A'.repeat(399),
  ),
);

export const AMOUNT = mostly(
  fc
    .tuple(mostly('', fc.constant('-')), fc.nat(60), digits(0, 4))
    .map(([sign, whole, part]) => `${sign}${whole}${part && '.'}${part}`),
  fc.constantFrom(
    ...[
      '',
      '.5',
      '5.',
      '1e2',
      '+1',
      '007',
      ' 1',
      '$1',
      '1.2.3',
      'abc',
      '-',
      '-0',
      '-0.004',
      '-0.005',
      '1.005',
    ],
    ...[
      '1000',
      '1000.004',
      '1000.005',
      '10000.004',
      '10000.005',
      '-10000.005',
      '1234567',
      '1.00499999999999999999',
    ],
  ),
);

export const coordinate = (degrees) =>
  mostly(
    digits(1, 7).map((part) => `${degrees}.${part}`),
    fc.oneof(
      digits(11, 17).map((part) => `${degrees}.${part}`),
      fc.constantFrom('', '0', `${degrees}`, `${degrees}.5`, `${degrees}e0`, 'x', `${degrees}.`),
    ),
  );

export const SECONDS = mostly(
  fc.constantFrom('', '', '0', '382', '59.5'),
  fc.constantFrom('-1', '-0.2', '1e9', '99999999', 'x'),
);

export const REVISION = mostly(
  fc.constantFrom('', '0', '2', '1766620800000'),
  fc.constantFrom('2.0', '1.5', '-1', '-0', '9007199254740991', '2013-01-01T00:00:00.5Z', 'x'),
);

export const PAYMENT = mostly(
  fc.constantFrom('CRD', 'crd', 'CSH', 'Cre', '1', '2'),
  fc.constantFrom('', 'CREDIT', 'Credit', ' CRD', 'NA', 'NaN', 'NOC', 'CARD', '1.0', '01'),
);

/** Among them, the hours that New York's clocks skip and repeat. */
export const TIME = fc
  .tuple(
    mostly(
      fc.constantFrom('2013-01-01', '2013-03-10', '2013-11-03', '2012-02-29', '1900-01-01', '2188-12-31'),
      fc.constantFrom('2013-02-29', '2013-13-01', '0000-01-01', '2013/01/01'),
    ),
    mostly(fc.constantFrom(' ', 'T'), fc.constantFrom('t', '_')),
    mostly(
      fc.constantFrom('00:04:27', '01:30:00', '02:30:00', '23:59:59'),
      fc.constantFrom('24:00:00', '00:60:00', '00:00:60', '0:04:27', '00:04', '00:04:27.5', ''),
    ),
    mostly(
      fc.constantFrom('', '', '', '', 'Z', '+00:00', '-05:00', '+05:45'),
      fc.constantFrom('z', ' UTC', '+0500', '+19:00', '+18:59', '+05:60', '*05:00', ' '),
    ),
  )
  .map((parts) => parts.join(''));

const square = (west, south) => [
  [
    [west, south],
    [west + 0.5, south],
    [west + 0.5, south + 0.5],
    [west, south + 0.5],
    [west, south],
  ],
];

export const FEATURES = [
  { name: 'East', id: '1', polygons: [square(-74.5, 40)] },
  { name: 'West', id: '2', polygons: [square(-75, 40), square(-75, 40.5)] },
];

export const RULES = fc.record({
  zone: fc.constantFrom(TimeZone.UTC, TimeZone.named('America/New_York')),
  rideOffset: fc.constantFrom('honor', 'ignore'),
  locator: fc.constant(createLocator(FEATURES)),
});

/** A text's bytes, now and then with one changed, added or taken out. */
export const withFlaw = (text) =>
  fc
    .tuple(
      text,
      fc.nat(4),
      fc.nat(),
      fc.nat(1),
      fc.subarray([...Buffer.from('",\r\n\t .-0\\{}'), 0, 0xff], { maxLength: 1 }),
    )
    .map(([whole, luck, at, removed, added]) => {
      const bytes = [...Buffer.from(whole)];
      if (luck === 2) bytes.splice(at % (bytes.length + 1), removed, ...added);
      return Buffer.from(bytes);
    });
