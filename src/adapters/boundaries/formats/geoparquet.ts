import { parquetMetadata, parquetReadObjects, parquetSchema, type FileMetaData } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import type { Rings } from '../../../domain/geo/shapes.js';
import { checkPages, chunksOf } from '../../../files/parquet-checks.js';
import { systemNamed } from '../coordinates/projection.js';
import { polygonsOf } from '../geometry.js';
import { FileProblem, MAX_FILE_BYTES, MAX_VERTICES, textOf, tooLarge, type Layer } from '../layer.js';
import { members } from '../text.js';
import { isWktArea, polygonsOfWkb, polygonsOfWkt, systemOfWkt } from './well-known.js';

/** Geometry stays as bytes, so that its vertices can be counted before they are made. */
const asBytes = (bytes: Uint8Array): Uint8Array => bytes;
const AS_BYTES = {
  compressors,
  utf8: false,
  parsers: { geometryFromBytes: asBytes, geographyFromBytes: asBytes },
};
const asText = (value: unknown): unknown =>
  value instanceof Uint8Array ? Buffer.from(value).toString() : value;

const keyValue = (metadata: FileMetaData, wanted: string): string | undefined =>
  metadata.key_value_metadata?.find(({ key }) => key === wanted)?.value;

/** A `crs` is a name, or PROJJSON, which has its code if it has one. */
function systemOf(crs: unknown): string | undefined {
  if (typeof crs === 'string')
    return crs.startsWith('{') ? systemOf(JSON.parse(crs)) : systemNamed(crs.replace(/^srid:/, 'EPSG:'));
  const { authority, code } = members(members(crs).id);
  if (/^(EPSG|ESRI|OGC)$/.test(textOf(authority))) return systemNamed(`${textOf(authority)}:${textOf(code)}`);
  return crs ? JSON.stringify(crs) : undefined;
}

/** The column that GeoParquet's own metadata names, or else the first that has Parquet's geometry type. */
function declaredGeometry(metadata: FileMetaData): { name: string; crs: unknown } | undefined {
  const { primary_column: primary, columns } = members(JSON.parse(keyValue(metadata, 'geo') ?? '{}'));
  if (typeof primary === 'string') return { name: primary, crs: members(members(columns)[primary]).crs };
  for (const { name, logical_type: type } of metadata.schema) {
    if (type?.type !== 'GEOMETRY' && type?.type !== 'GEOGRAPHY') continue;
    return { name, crs: keyValue(metadata, type.crs?.replace(/^projjson:/, '') ?? '') ?? type.crs };
  }
  return undefined;
}

/** GeoArrow's encoding has lists of points, each with an `x` and a `y`. */
const positionsOf = (value: unknown): unknown =>
  Array.isArray(value) ? value.map(positionsOf) : [members(value).x, members(value).y];

function polygonsIn(cell: unknown, layer: Layer): Rings[] {
  if (cell instanceof Uint8Array) return polygonsOfWkb(cell, layer);
  if (typeof cell === 'string' && cell !== '') return polygonsOfWkt(cell.trim(), layer);
  if (!Array.isArray(cell) || !Array.isArray(cell[0])) return [];
  const type = Array.isArray(cell[0][0]) ? 'MultiPolygon' : 'Polygon';
  return polygonsOf({ type, coordinates: positionsOf(cell) }, layer.current);
}

/** WKB begins with its byte order, and then its type: 3 for a polygon, and 6 for several. */
const isArea = (cell: unknown): boolean =>
  cell instanceof Uint8Array
    ? /^(010[36]000000|000000000[36])$/.test(Buffer.from(cell.subarray(0, 5)).toString('hex'))
    : typeof cell === 'string' && isWktArea(cell);

/** Reads GeoParquet, or plain Parquet with a column of WKB or WKT, as Spark writes it. */
export async function read(bytes: Buffer, layer: Layer): Promise<void> {
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file, { geoparquet: false });
  const declared = declaredGeometry(metadata);
  const columns = parquetSchema(metadata)
    .children.filter(({ element, children }) => children.length === 0 || element.name === declared?.name)
    .map(({ element }) => element.name);
  const chunks = chunksOf(metadata, columns);
  const abscissas = chunks.filter((chunk) => chunk.path_in_schema.slice(1).at(-1) === 'x');
  layer.expect(
    metadata.row_groups.reduce((sum, group) => sum + Number(group.num_rows), 0),
    abscissas.reduce((sum, chunk) => sum + Number(chunk.num_values), 0),
  );
  if (checkPages(file, chunks, MAX_VERTICES) > MAX_FILE_BYTES) throw tooLarge('unpacks to');
  const rows = await parquetReadObjects({ file, metadata, columns, ...AS_BYTES });
  const geometry = declared?.name ?? columns.find((name) => rows.some((row) => isArea(row[name])));
  if (geometry === undefined) throw new FileProblem('is a Parquet file with no column of polygons');
  for (const { [geometry]: cell, ...values } of rows)
    layer.add((field) => asText(values[field]), polygonsIn(cell, layer));
  layer.fields = columns.filter((name) => name !== geometry);
  layer.system = declared
    ? systemOf(declared.crs)
    : systemOfWkt(textOf(rows.find((row) => row[geometry])?.[geometry]));
}
