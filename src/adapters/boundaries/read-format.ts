import { FileProblem, type Layer } from './layer.js';
import type { ChooseLayer } from './members.js';

const KINDS =
  'boundaries are a shapefile (a zip, a .shp or a folder), GeoJSON, GeoPackage, KML, KMZ, TopoJSON, GeoParquet, or CSV with WKT';

/** Reads one file that is no archive. Its content tells its format, and only that format's reader is loaded. */
export async function readFormat(bytes: Buffer, choose: ChooseLayer): Promise<Layer> {
  if (bytes.length === 0) throw new FileProblem('is empty');
  // Without a byte-order mark and the zeros of UTF-16, ASCII reads alike in every encoding.
  const start = bytes.toString('latin1', 0, 1 << 20).replace(/^[\s\0\xEF\xBB\xBF\xFE\xFF]+|\0/g, '');
  if (/^[{[]/.test(start)) return (await import('./formats/geojson.js')).readGeoJson(bytes, choose);
  if (start.startsWith('SQLite format 3'))
    return (await import('./formats/geopackage.js')).readGeoPackage(bytes, choose);
  if (start.startsWith('<')) {
    if (!/<(\w+:)?(kml|Placemark)\b/.test(start)) throw new FileProblem(`is a web page or XML; ${KINDS}`);
    return (await import('./formats/kml.js')).readKml(bytes, choose);
  }
  choose([]);
  if (start.startsWith('PAR1')) return (await import('./formats/geoparquet.js')).readGeoParquet(bytes);
  const layer = (await import('./formats/csv.js')).readCsv(bytes);
  if (layer) return layer;
  throw new FileProblem(`is of another kind, or a table with no column of polygons; ${KINDS}`);
}
