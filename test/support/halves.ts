// Single records and halves as objects, for tests. The product has them only in batches, and packed.
import { KnownCabs } from '../../src/domain/cells/known-cabs.js';
import {
  FIELD,
  fieldsOf,
  packDegrees,
  PACKED_FIELDS,
  valueAt,
  wordOfWhole,
} from '../../src/domain/trip/packed-fields.js';
import {
  isVoid,
  packFare,
  packKey,
  packRide,
  packVersion,
  pickupOf,
  sideOf,
  unpackHalf,
  WORDS,
} from '../../src/domain/trip/packed-trip.js';
import { Texts } from '../../src/domain/trip/texts.js';
import { keyOfCab, MAX_CAB_BYTES, writeCab } from '../../src/domain/trip/trip-key.js';
import { ReadBodies } from '../../src/pipeline/ingest/read-bodies.js';
import { Batch } from '../../src/records/batch.js';
import { BodyReader } from '../../src/records/bodies/read-body.js';
import { Validator } from '../../src/records/validate.js';

/** Those of `fields` that a packed trip has. */
export function unpackFields(words, at, texts, fields = PACKED_FIELDS) {
  const values = fields.map((field) => [field.name, valueAt(field, words, at, texts)]);
  return Object.fromEntries(values.filter(([, value]) => value !== undefined));
}

export function halfOf({ words, at, texts, cab }) {
  const side = sideOf(words, at);
  const half = unpackHalf(words, at, side, keyOfCab(cab, pickupOf(words, at)));
  return isVoid(words, at, side) ? half : { ...half, fields: unpackFields(words, at, texts, fieldsOf(side)) };
}

/** Each record of some bodies, in order: an arrival, or its rejection. */
export function readBodies(side, bodies, rules, mapping = {}) {
  const parts = { rules, bodyReader: new BodyReader(mapping), knownCabs: new KnownCabs(1, 4) };
  const { accepted, rejected } = new ReadBodies(parts, side, bodies);
  // Any pipeline may be given these, and then finds their shards by its own count.
  for (const arrival of accepted) delete arrival.shard;
  const sideRank = (each) => Number((each.record?.side ?? sideOf(each.words, each.at)) === 'fare');
  return [...accepted, ...rejected].sort((a, b) => a.row - b.row || sideRank(a) - sideRank(b));
}

export const shown = (each) => (each.reason ? { reason: each.reason, detail: each.detail } : halfOf(each));

/** The half of a body that holds one record, or its rejection. */
export function decode(side, body, rules, mapping = {}) {
  const all = readBodies(side, [body], rules, mapping).map(shown);
  if (all.length !== 1) throw new Error(`The body holds ${all.length} records: ${JSON.stringify(all)}`);
  return all[0];
}

export const decodeKey = (side, body, rules) => readBodies(side, [body], rules)[0].key;
export const decodeFields = (side, body) => new BodyReader().read(body, side)[0].fields;

/** The half of a record that was read from a file, or its rejection. */
export function validate(record, rules) {
  const batch = Batch.of([record]);
  const { keyed, byId, rejected } = new Validator(rules).validate(batch);
  const { words, texts } = byId.size > 0 ? byId : keyed;
  return shown(rejected[0] ?? { words, texts, at: 0, cab: batch.cabOf(0) });
}

export function arrivalsOf(halves) {
  const texts = new Texts();
  const words = new Int32Array(halves.length * WORDS);
  return halves.map((half, index) => {
    const at = index * WORDS;
    const room = new Uint8Array(MAX_CAB_BYTES);
    const cab = room.slice(0, writeCab(half.key, room, 0));
    packKey(cab, 0, cab.length, half.key.pickup, words, at);
    if (half.side === 'ride') packRide(half.centimiles, half.pickupPlace, half.dropoffPlace, words, at);
    else packFare(half.fareCents, half.tipCents, half.card, words, at);
    packVersion(half.side, half.revision ?? 0, half.void ?? false, words, at);
    for (const [name, value] of Object.entries(half.fields ?? {})) {
      const { word, type } = FIELD[name];
      if (typeof value === 'string') words[at + word] = texts.wordOf(value);
      else if (value !== undefined && type === 'degrees') packDegrees(value, words, at + word);
      else if (value !== undefined) words[at + word] = wordOfWhole(value);
    }
    return { words, texts, at, cab };
  });
}

export function voidOf(side, key, revision) {
  const version = { side, key, void: true, ...(revision > 0 && { revision }) };
  return side === 'ride'
    ? { ...version, centimiles: 0, pickupPlace: 0, dropoffPlace: 0 }
    : { ...version, fareCents: 0, tipCents: 0, card: false };
}
