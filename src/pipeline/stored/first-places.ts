// The names behind the place numbers of version-1 rides. They are stored once, and never change.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { ByteReader, ByteWriter, type Format } from '../../domain/binary/bytes.js';
import type { FirstPlaces } from '../../domain/cells/place-page.js';
import type { EntityKey } from '../ports/entity-store.js';
import type { Uses } from '../ports/parts.js';

const KEY: EntityKey = { partition: 'manifest', row: 'first-places' };
const FORMAT: Format = { letter: 'N', version: 1 };

export async function readFirstPlaces(
  parts: Uses<'firstPlaces' | 'state'>,
): Promise<FirstPlaces | undefined> {
  const entity = parts.firstPlaces.stored ? undefined : await parts.state.get(KEY);
  if (entity) {
    const input = new ByteReader(entity.data, FORMAT, 'the names of the first boundaries');
    const fingerprint = input.text();
    const names = inflateRawSync(input.raw(input.unsigned())).toString();
    input.end();
    parts.firstPlaces.stored = { fingerprint, names: JSON.parse(names) as string[] };
  }
  return parts.firstPlaces.stored;
}

/** Does nothing if some are stored already. */
export async function keepFirstPlaces(
  { state }: Uses<'state'>,
  { fingerprint, names }: FirstPlaces,
): Promise<void> {
  const out = new ByteWriter(FORMAT);
  const packed = deflateRawSync(JSON.stringify(names));
  out.text(fingerprint);
  out.unsigned(packed.length);
  out.raw(packed);
  await state.put(KEY, out.finish(), undefined);
}
