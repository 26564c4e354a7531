// Geometry as a cell of a table holds it: well-known text (WKT) or well-known binary (WKB).
import { wkbToGeojson } from 'hyparquet/src/wkb.js';
import type { Rings } from '../../../domain/geo/shapes.js';
import { polygonsOf } from '../geometry.js';
import { FileProblem, type Layer } from '../layer.js';
import { countOf } from '../text.js';

const WKT_START =
  /^(?:SRID=(\d+);)?\s*((?:MULTI)?(?:POINT|LINESTRING|POLYGON|CURVE|SURFACE)|CURVEPOLYGON|GEOMETRYCOLLECTION)\s*(?:ZM?|M)?\s*(?=\(|EMPTY$)/i;

const POLYGON_TYPES = ['Polygon', 'MultiPolygon'];
const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

export const isWkt = (text: string): boolean => WKT_START.test(text);

export const isWktArea = (text: string): boolean => isWkt(text) && /POLYGON/i.test(text);

/** The system that PostGIS puts before the text. */
export function systemOfWkt(text: string): string | undefined {
  const code = Number(WKT_START.exec(text)?.[1]);
  return code > 0 ? `EPSG:${code}` : undefined;
}

const curved = (feature: string): FileProblem =>
  new FileProblem(
    `has curves or surfaces in ${feature}; save it as plain polygons, as ogr2ogr -nlt MULTIPOLYGON does`,
  );

/** The npm packages for WKT take a malformed number for another, or overflow the stack on a long ring. */
function parseWkt(text: string): unknown {
  const tokens = text.replace(/^SRID=\d+;/i, '').matchAll(/[(),]|[^(),\s][^(),]*/g);
  const next = (): string => tokens.next().value?.[0].trim() ?? '';
  let token = next();
  const take = (): string => ([token, (token = next())] as const)[0];
  const list = (item: () => unknown): unknown[] => {
    if (take() !== '(') throw new SyntaxError('A list must begin');
    const items = [item()];
    for (let after = take(); after !== ')'; after = take()) {
      if (after !== ',') throw new SyntaxError('A list must end');
      items.push(item());
    }
    return items;
  };
  const coordinates = (): unknown => {
    if (token === '(') return list(coordinates);
    const numbers = take().split(/\s+/, 5);
    if (/^EMPTY$/i.test(numbers[0])) return [];
    if (numbers.length > 4 || !NUMBER.test(numbers[0]) || !NUMBER.test(numbers[1]))
      throw new SyntaxError('A position has two to four numbers');
    return [Number(numbers[0]), Number(numbers[1])];
  };
  const geometry = (): unknown => {
    const words = take().toUpperCase();
    if (!isWkt(words.endsWith('EMPTY') ? words : `${words}(`)) throw new SyntaxError('The type is unknown');
    if (words.endsWith('EMPTY')) return undefined;
    if (words.startsWith('GEOMETRYCOLLECTION'))
      return { type: 'GeometryCollection', geometries: list(geometry) };
    const type = POLYGON_TYPES.find((each) => words.startsWith(each.toUpperCase()));
    return { type, coordinates: list(coordinates) };
  };
  const whole = geometry();
  if (token !== '') throw new SyntaxError('Text follows the geometry');
  return whole;
}

/** Excel cuts every cell to this length. */
const EXCEL_CELL = 32_767;

export function polygonsOfWkt(text: string, layer: Layer): Rings[] {
  layer.expect(1, countOf(text, ','));
  if (/CURVE|SURFACE/i.test(text)) throw curved(layer.current);
  try {
    return polygonsOf(parseWkt(text), layer.current);
  } catch (error) {
    if (error instanceof FileProblem) throw error;
    const isCut = Math.abs(text.length - EXCEL_CELL) < 10;
    const hint = isCut ? '; Excel cuts long cells, so use the file as it was downloaded' : '';
    throw new FileProblem(`has WKT in ${layer.current} that is damaged or cut short${hint}`);
  }
}

export function polygonsOfWkb(bytes: Uint8Array, layer: Layer): Rings[] {
  // A vertex takes 16 bytes, or up to 32 with Z and M. The least that there can be is counted before parsing.
  layer.expect(1, bytes.length / 32);
  const reader = { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
  let geometry: unknown;
  try {
    geometry = wkbToGeojson(reader);
  } catch (error) {
    if (/geometry type: ([89]|1[0-7])$/.test(String(error))) throw curved(layer.current);
  }
  if (geometry && reader.offset === bytes.length) return polygonsOf(geometry, layer.current);
  throw new FileProblem(`has a geometry in ${layer.current} that is damaged or cut short`);
}
