import { messageOf, TipstreamError } from '../../domain/errors.js';
import { NOTE } from '../../files/json-fault.js';
import { FileProblem, KINDS, Layer } from './layer.js';
import type { ChooseLayer } from './members.js';

type Format = { read(bytes: Buffer, layer: Layer, choose: ChooseLayer): Promise<void> | void };

/** A file's content tells its format, and only that format's reader is loaded. */
function formatOf(bytes: Buffer, choose: ChooseLayer): [kind: string, Promise<Format>] {
  if (bytes.length === 0) throw new FileProblem('is empty');
  // Without a byte-order mark and the zeros of UTF-16, ASCII reads alike in every encoding.
  const start = bytes.toString('latin1', 0, 1 << 20).replace(/^[\s\0\xEF\xBB\xBF\xFE\xFF]+|\0/g, '');
  if (start.startsWith('[') || start.replace(NOTE, '').startsWith('{'))
    return ['GeoJSON or TopoJSON', import('./formats/geojson.js')];
  if (start.startsWith('SQLite format 3')) return ['a GeoPackage', import('./formats/geopackage.js')];
  if (start.startsWith('<')) {
    if (/<(\w+:)?(kml|Placemark)\b/.test(start)) return ['KML', import('./formats/kml.js')];
    throw new FileProblem(`is a web page or XML; ${KINDS}`);
  }
  choose([]);
  if (start.startsWith('PAR1')) return ['a Parquet file', import('./formats/geoparquet.js')];
  return ['a CSV file', import('./formats/csv.js')];
}

/** Reads one file that is no archive. A library's error becomes a fault of the file. */
export async function readFormat(bytes: Buffer, choose: ChooseLayer): Promise<Layer> {
  const [kind, loading] = formatOf(bytes, choose);
  const format = await loading;
  const layer = new Layer();
  try {
    await format.read(bytes, layer, choose);
    return layer;
  } catch (error) {
    if (error instanceof FileProblem || error instanceof TipstreamError || 'syscall' in Object(error))
      throw error;
    throw new FileProblem(`is ${kind} that is damaged or cut short (${messageOf(error).slice(0, 200)})`);
  }
}
