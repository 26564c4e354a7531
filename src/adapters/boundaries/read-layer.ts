import { stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Settings } from '../settings.js';
import { folderMembers, gunzip, readDiskFile, refuseZip, siblings, zipMembers } from './files.js';
import { FileProblem, KINDS, Layer } from './layer.js';
import { chooseMember, layerChooser, withoutExtension, type Members, type ChooseLayer } from './members.js';
import { messageOf, TipstreamError } from '../../domain/errors.js';
import { NOTE } from '../../files/json-fault.js';

const SHAPEFILE_PART = /\.(shp|dbf|shx|prj|cpg)$/i;

export const isUrl = (file: string): boolean => /^https?:\/\//i.test(file);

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
async function readFormat(bytes: Buffer, choose: ChooseLayer): Promise<Layer> {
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

async function readMember(members: Members, path: string, layer?: string): Promise<Layer> {
  const part = async (extension: string): Promise<Buffer | undefined> => {
    const wanted = `${withoutExtension(path)}.${extension}`;
    const alike = [...members.keys()].find((each) => each.toLowerCase() === wanted.toLowerCase());
    return (members.get(wanted) ?? members.get(alike ?? wanted))?.();
  };
  if (/\.shp$/i.test(path)) return (await import('./formats/shapefile.js')).readShapefile(part);
  refuseUnsaved(await members.get(`${path}-wal`)?.());
  return readFormat((await members.get(path)?.()) ?? Buffer.alloc(0), layerChooser(path, layer));
}

async function readOneOf(members: Members, layer: string | undefined): Promise<Layer> {
  // GDAL keeps the layers of a KMZ in files of their own, and only links to them in doc.kml.
  const hasLayerFiles = [...members.keys()].some((path) => /\/.*\.kml$/i.test(path));
  if (hasLayerFiles && !(await members.get('doc.kml')?.())?.includes('Placemark')) members.delete('doc.kml');
  return readMember(members, chooseMember(members, layer), layer);
}

/** While a GeoPackage is open in QGIS, the latest edits are in a log beside it, and not in the file. */
function refuseUnsaved(log: Buffer | undefined): void {
  if (!log?.length) return;
  throw new FileProblem(
    'has edits that are only in the -wal file beside it; close it in the program that has it open',
  );
}

/** One file, whose kind is told from its content. */
async function readContent(packed: Buffer, name: string, layer: string | undefined): Promise<Layer> {
  const bytes = packed.toString('hex', 0, 2) === '1f8b' ? gunzip(packed) : packed;
  if (bytes.toString('hex', 0, 2) === '504b' && bytes[2] < 9)
    return readOneOf(await zipMembers(bytes).catch(refuseZip), layer);
  return readFormat(bytes, layerChooser(name, layer));
}

async function readFromBlob(
  file: string,
  layer: string | undefined,
  settings: Settings | undefined,
): Promise<Layer> {
  if (!URL.canParse(file)) throw new FileProblem('is not a valid address');
  const { readBlob } = await import('./blob-files.js');
  const url = new URL(file);
  const bytes = await readBlob(url, settings);
  if (!bytes) throw new FileProblem('was not found; a private blob in another storage account needs a SAS');
  const name = basename(url.pathname);
  if (!/\.shp$/i.test(name)) return readContent(bytes, name, layer);
  layerChooser(name, layer)([]);
  return (await import('./formats/shapefile.js')).readShapefile(async (extension) => {
    const beside = new URL(url);
    beside.pathname =
      url.pathname.slice(0, -3) + (name.endsWith('SHP') ? extension.toUpperCase() : extension);
    return extension === 'shp' ? bytes : readBlob(beside, settings);
  });
}

/** Reads the boundaries at a path or a blob URL, as the file has them. */
export async function readLayer(
  file: string,
  layer: string | undefined,
  settings: Settings | undefined,
): Promise<Layer> {
  if (isUrl(file)) return readFromBlob(file, layer, settings);
  const path = file.startsWith('file:///') ? fileURLToPath(file) : file;
  if ((await stat(path)).isDirectory()) return readOneOf(await folderMembers(path), layer);
  const name = basename(path);
  if (!SHAPEFILE_PART.test(name)) {
    refuseUnsaved(await readDiskFile(`${path}-wal`).catch(() => undefined));
    return readContent(await readDiskFile(path), name, layer);
  }
  layerChooser(name, layer)([]);
  const members = await siblings(dirname(path));
  const shp = name.replace(SHAPEFILE_PART, '.shp');
  if (![...members.keys()].some((each) => each.toLowerCase() === shp.toLowerCase())) {
    throw new FileProblem('is part of a shapefile, and has no .shp beside it');
  }
  return readMember(members, shp);
}
