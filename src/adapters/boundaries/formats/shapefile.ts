import { openShp } from 'shapefile';
import { nestRings } from '../../../domain/geo/nest-rings.js';
import { polygonsOf } from '../geometry.js';
import { checkCount, FileProblem, grouped, Layer } from '../layer.js';
import { readDbf } from './dbf.js';
import { decodeText } from '../text.js';

const SHP_MAGIC = '0000270a';
const HEADER_BYTES = 100;
const POLYGON_TYPES = [5, 15, 25];

/** Holes are matched to outer rings pair by pair, so this bounds the time that one feature can take. */
const MAX_RINGS = 20_000;

/** Counts the shapes, and checks each one's lengths: `shapefile` would believe them, and skip what it cannot read. */
function countShapes(shp: Buffer, layer: Layer): number {
  const damaged = new FileProblem('has a .shp that is damaged or cut short');
  if (shp.length < HEADER_BYTES || shp.toString('hex', 0, 4) !== SHP_MAGIC) throw damaged;
  const end = shp.readUInt32BE(24) * 2;
  const type = shp.readInt32LE(32);
  if (end > shp.length) throw damaged;
  if (!POLYGON_TYPES.includes(type))
    throw new FileProblem('has points or lines, and neighborhoods are polygons');
  let shapes = 0;
  let vertices = 0;
  for (let at = HEADER_BYTES; at < end; shapes++) {
    if (at + 12 > end) throw damaged;
    const bytes = shp.readUInt32BE(at + 4) * 2;
    const ownType = shp.readInt32LE(at + 8);
    if (bytes < 4 || at + 8 + bytes > end) throw damaged;
    if (ownType !== 0) {
      if (ownType !== type || bytes < 44) throw damaged;
      const rings = shp.readUInt32LE(at + 44);
      const points = shp.readUInt32LE(at + 48);
      if (44 + 4 * rings + 16 * points > bytes) throw damaged;
      checkCount(rings, MAX_RINGS, 'rings in one feature');
      layer.expect(0, (vertices += points));
      for (let ring = 0, before = 0; ring < rings; ring++) {
        const start = shp.readUInt32LE(at + 52 + 4 * ring);
        if (start < before || start > points) throw damaged;
        before = start;
      }
    }
    at += 8 + bytes;
  }
  return shapes;
}

/** `part` gives the file of this layer with an extension such as `dbf`, if there is one. */
export async function readShapefile(
  part: (extension: string) => Promise<Buffer | undefined>,
): Promise<Layer> {
  const textIn = async (extension: string): Promise<string | undefined> => {
    const bytes = await part(extension);
    return (bytes && decodeText(bytes).replaceAll('\0', '').trim()) || undefined;
  };
  const shp = (await part('shp')) ?? Buffer.alloc(0);
  const layer = new Layer();
  const count = countShapes(shp, layer);
  const dbf = await part('dbf');
  if (!dbf) throw new FileProblem('has no .dbf beside its .shp, and that is where the names are');
  const { fields, rows } = readDbf(dbf, await textIn('cpg'));
  if (rows.length !== count) {
    throw new FileProblem(
      `has ${grouped(count)} shapes in its .shp but ${grouped(rows.length)} rows in its .dbf`,
    );
  }
  const shapes = await openShp(new Uint8Array(shp.buffer, shp.byteOffset, shp.length));
  for (const value of rows) {
    const shape = await shapes.read();
    if (!value) continue;
    const asWound = polygonsOf(shape.value, layer.current);
    layer.add(value, asWound.length > 1 ? nestRings(asWound.flat()) : asWound, asWound);
  }
  return Object.assign(layer, { fields, system: await textIn('prj') });
}
