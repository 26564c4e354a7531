import sax from 'sax';
import type { Ring, Rings } from '../../../domain/geo/shapes.js';
import { polygonsOf } from '../geometry.js';
import { FileProblem, textOf, type Layer } from '../layer.js';
import type { ChooseLayer } from '../members.js';
import { decodeText } from '../text.js';

const MAX_DEPTH = 100;

interface Placemark {
  fields: Map<string, string>;
  polygons: Rings[];
  /** The folders that it lies in. */
  folders: Element[];
}

interface Element {
  tag: string;
  /** Its `name` attribute, or a folder's name. */
  name: string;
  text: string;
}

/** Positions are parted by white space. Google Earth also takes it after a comma. */
function ringOf(text: string, addVertex: () => void): Ring {
  return Array.from(text.matchAll(/[^\s,]+(?:\s*,\s*[^\s,]+){0,2}/g), ([position]) => {
    addVertex();
    const [lon, lat] = position.split(',');
    return [Number(lon), Number(lat)];
  });
}

/**
 * The file is parsed as a stream of tags, since a tree of them takes many times its size. On 20 MB of KML,
 * `@tmcw/togeojson` took 630 MB and 8 s of processor time, and this 200 MB and 2 s. An instance may have 512 MB.
 */
function parse(xml: string, layer: Layer): Placemark[] {
  let vertices = 0;
  const addVertex = (): void => layer.expect(0, ++vertices);
  const placemarks: Placemark[] = [];
  const open: Element[] = [];
  let hasLinks = false;
  let placemark: Placemark | undefined;
  const parser = sax.parser(true);
  parser.onerror = ({ message }) => {
    const cause = message.split('\n')[0].slice(0, 80);
    throw new FileProblem(`is KML that is damaged or cut short at line ${parser.line + 1} (${cause})`);
  };
  parser.ontext = parser.oncdata = (text) => {
    if (open.length > 0) open[open.length - 1].text += text;
  };
  parser.onopentag = ({ name, attributes }) => {
    const tag = name.slice(name.indexOf(':') + 1);
    if (open.push({ tag, name: textOf(attributes.name), text: '' }) > MAX_DEPTH)
      throw new FileProblem(`nests its elements more than ${MAX_DEPTH} deep`);
    hasLinks ||= tag === 'NetworkLink';
    if (tag === 'Placemark') {
      const fields = new Map(attributes.id ? [['id', textOf(attributes.id)]] : []);
      placemark = { fields, polygons: [], folders: open.filter((each) => each.tag === 'Folder') };
      layer.expect(placemarks.push(placemark), 0);
    } else if (tag === 'Polygon') {
      addVertex();
      placemark?.polygons.push([[]]);
    }
  };
  parser.onclosetag = () => {
    const [{ tag, name, text }] = open.splice(-1);
    const parent = open.at(-1);
    const side = open.at(-2)?.tag;
    const rings = placemark?.polygons.at(-1);
    if (tag === 'Placemark') placemark = undefined;
    else if (tag === 'name' && parent?.tag === 'Folder') parent.name = textOf(text);
    else if (/^(name|description)$/.test(tag) && parent?.tag === 'Placemark')
      placemark?.fields.set(tag, text);
    else if (tag === 'SimpleData') placemark?.fields.set(name, text);
    else if (tag === 'value' && parent?.tag === 'Data') placemark?.fields.set(parent.name, text);
    else if (tag === 'coordinates' && rings && side === 'outerBoundaryIs') rings[0] = ringOf(text, addVertex);
    else if (tag === 'coordinates' && side === 'innerBoundaryIs') rings?.push(ringOf(text, addVertex));
  };
  parser.write(xml).close();
  if (placemarks.length > 0 || !hasLinks) return placemarks;
  throw new FileProblem('only links to a map elsewhere; export the map with its data, not as a network link');
}

/** Reads every placemark, or those of the folder that is asked for as a layer. KML is always in WGS 84. */
export function read(bytes: Buffer, layer: Layer, choose: ChooseLayer): void {
  const placemarks = parse(decodeText(bytes), layer);
  const folders = [...new Set(placemarks.flatMap((each) => each.folders.map(({ name }) => name)))];
  const index = choose(folders, true);
  const chosen = placemarks.filter(
    (each) => index < 0 || each.folders.some(({ name }) => name === folders[index]),
  );
  for (const { fields, polygons: coordinates } of chosen)
    layer.add((field) => fields.get(field), polygonsOf({ type: 'MultiPolygon', coordinates }, layer.current));
  layer.fields = [...new Set(chosen.flatMap(({ fields }) => [...fields.keys()]))];
}
