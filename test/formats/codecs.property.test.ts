import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { packEntity, unpackEntity } from '../../src/adapters/storage/result-entities.js';
import { isCard } from '../../src/domain/trip/cards.js';
import { FormatError } from '../../src/domain/errors.js';
import { decodeLedger, encodeLedger } from '../../src/domain/totals/ledger-codec.js';
import { arrivalsOf, unpackFields, voidOf } from '../support/halves.js';
import { mergeIntoPage } from '../../src/domain/cells/merge.js';
import { decodePage, encodePage } from '../../src/domain/cells/page-codec.js';
import { emptyPage, waitingHalves } from '../../src/domain/cells/page.js';
import {
  decodeDetails,
  decodeLive,
  decodeTotals,
  encodeDetails,
  encodeLive,
  encodeTotals,
} from '../../src/domain/totals/window-codec.js';
import { SEEDED } from '../domain/records.js';
import { BASIC_SLOTS, SUMS } from '../../src/domain/totals/sums.js';
import { Totals } from '../../src/domain/totals/totals.js';
import { CORE_WORDS, fieldsOf, WORDS } from '../../src/domain/trip/packed-fields.js';

const NAME = 'the results entity a/b';
const RUNS = { ...SEEDED, numRuns: 150 };

const record = (members) => fc.record(members, { noNullPrototype: true });
const whole = (min, max) => fc.integer({ min, max });
const mapOf = (key, value) =>
  fc
    .uniqueArray(fc.tuple(key, value), { selector: ([each]) => each, maxLength: 4 })
    .map((all) => new Map(all));

const count = whole(0, 2 ** 50);
const cents = whole(-(2 ** 50), 2 ** 50);
const place = whole(0, 9999);
const time = whole(-62_000_000_000, 253_000_000_000);
const counts = {
  trips: count,
  waitingRides: count,
  waitingFares: count,
  voidedRides: count,
  voidedFares: count,
};
// A row ends after a whole sum, never between its parts.
const ends = SUMS.map(({ slot, parts }) => slot + parts).filter((end) => end >= BASIC_SLOTS);
const byPlace = fc.constantFrom(...ends).chain((slots) =>
  mapOf(
    place,
    fc
      .array(fc.oneof(fc.constant(0), cents), { minLength: slots, maxLength: slots })
      .map((sums) => new Totals(sums)),
  ),
);
const pickups = record({ ...counts, pickups: byPlace });

const key = record({
  medallion: fc.constantFrom('M', "A#1?/'", '\uFEFF车', 'X'.repeat(390)),
  hackLicense: fc.constant('H'),
  vendorId: fc.constantFrom('', 'VTS'),
  pickup: fc.oneof(fc.constant(0), time),
});
const amount = whole(-1e6, 1e6);
const revision = fc.oneof(whole(0, 2), whole(0, Number.MAX_SAFE_INTEGER));
function valueOf({ type, bounds: [min, max] = [] }) {
  if (type === 'degrees')
    return fc.oneof(
      whole(min * 1e6, max * 1e6).map((n) => n / 1e6),
      fc.double({ min, max, noNaN: true }).map((n) => n + 0),
    );
  return type === 'code' || type === 'text'
    ? fc.constantFrom('1', 'VTS', '~~~~', 'FLASH CAB', '\uFEFF车', '\0')
    : whole(min, max);
}
const fieldsOn = (side) =>
  fc.record(Object.fromEntries(fieldsOf(side).map((field) => [field.name, valueOf(field)])), {
    requiredKeys: [],
  });
const half = fc.oneof(
  record({
    side: fc.constant('ride'),
    key,
    centimiles: whole(0, 1e5),
    pickupPlace: place,
    dropoffPlace: place,
    revision,
    fields: fieldsOn('ride'),
  }),
  record({
    side: fc.constant('fare'),
    key,
    fareCents: amount,
    tipCents: amount,
    card: fc.boolean(),
    revision,
    fields: fieldsOn('fare'),
  }).map((fare) => ({ ...fare, card: fare.card || isCard(fare.fields.payment) })),
  fc.tuple(fc.constantFrom('ride', 'fare'), key, revision).map((parts) => voidOf(...parts)),
);
const pages = fc.tuple(fc.array(half), whole(1, 10), count).map(([halves, capacity, version]) => {
  const page = { ...emptyPage(), version };
  mergeIntoPage(page, arrivalsOf(halves), capacity);
  return page;
});
const contentOf = (page) => ({
  ...{ version: page.version, sealed: page.sealed, waiting: waitingHalves(page) },
  trips: page.cabs.map((_, index) => [
    page.trips.words.slice(index * WORDS, index * WORDS + CORE_WORDS),
    unpackFields(page.trips.words, index * WORDS, page.trips.texts),
  ]),
});

const CODECS = [
  { name: 'a page', values: pages, encode: encodePage, decode: decodePage, shown: contentOf },
  {
    name: 'totals',
    values: fc
      .tuple(
        pickups,
        fc.bigInt(0n, 2n ** 90n),
        fc.option(mapOf(whole(1, 2 ** 49), count), { nil: undefined }),
        fc.boolean(),
      )
      .map(([totals, revisions, sources, held]) => ({
        ...totals,
        ...(sources && { sources }),
        ...(held && { held }),
        revisions,
        changedIn: new Map([...totals.pickups.keys()].map((each) => [each, each + 1])),
      })),
    encode: encodeTotals,
    decode: decodeTotals,
  },
  {
    name: 'details',
    values: record({
      dropoffs: byPlace,
      routes: mapOf(whole(0, 9999 * 65_537), count),
      routesCut: fc.boolean(),
    }),
    encode: encodeDetails,
    decode: decodeDetails,
  },
  { name: 'live counters', values: mapOf(time, pickups), encode: encodeLive, decode: decodeLive },
  {
    name: 'the ledger',
    values: fc.array(
      record({
        ...counts,
        start: time,
        version: count,
        revision: count,
        final: fc.boolean(),
        updatedAtMs: fc.option(time, { nil: undefined }),
      }),
    ),
    encode: encodeLedger,
    decode: decodeLedger,
    shown: (entries) => entries.toSorted((a, b) => a.start - b.start),
  },
  {
    name: 'a results entity',
    values: fc.tuple(fc.tuple(cents, cents), fc.uint8Array()),
    encode: ([numbers, part]) => packEntity(numbers, part),
    decode: (data) => unpackEntity({ partition: 'a', row: 'b', data, etag: '' }, 2),
  },
];

const damages = fc.oneof(
  fc.tuple(fc.nat(), fc.nat(7)).map(([at, bit]) => (bytes) => {
    const index = at % bytes.length;
    return bytes.with(index, bytes[index] ^ (1 << bit));
  }),
  fc.nat().map((at) => (bytes) => bytes.slice(0, at % bytes.length)),
  fc.nat().map((at) => (bytes) => bytes.slice().fill(0, at % bytes.length)),
  fc.tuple(fc.nat(), fc.nat(40), fc.uint8Array()).map(([at, cut, put]) => (bytes) => {
    return Uint8Array.from([...bytes].toSpliced(at % (bytes.length + 1), cut, ...put));
  }),
);

describe.each(CODECS)('$name', ({ values, encode, decode, shown = (value) => value }) => {
  test('reads back as it was written, from any place in a buffer', () => {
    const property = fc.property(values, fc.nat(3), (value, offset) => {
      const stored = Uint8Array.from([...Array(offset).fill(0), ...encode(value), 0]).subarray(offset, -1);
      expect(shown(decode(stored, NAME))).toEqual(shown(value));
    });
    fc.assert(property, RUNS);
  });

  test('with any damage is an error that names it', () => {
    const property = fc.property(values, damages, (value, damage) => {
      const bytes = encode(value);
      const damaged = damage(bytes);
      fc.pre(Buffer.compare(bytes, damaged) !== 0);
      expect(() => decode(damaged, NAME)).toThrow(FormatError);
      expect(() => decode(damaged, NAME)).toThrow(NAME);
    });
    fc.assert(property, RUNS);
  });

  test('of a newer version asks for an upgrade', () => {
    const newer = encode(fc.sample(values, { ...SEEDED, numRuns: 1 })[0]).with(1, 99);
    expect(() => decode(newer, NAME)).toThrow(`${NAME} has format version 99, and this release reads up to`);
  });

  test('is not mistaken for another format', () => {
    for (const other of CODECS.filter((codec) => codec.encode !== encode)) {
      const bytes = other.encode(fc.sample(other.values, { ...SEEDED, numRuns: 1 })[0]);
      expect(() => decode(bytes, NAME)).toThrow(`${NAME} is damaged`);
    }
  });
});
