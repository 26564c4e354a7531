import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sqlite, { type Database } from 'node-sqlite3-wasm';
import { FileProblem, textOf, type Layer } from '../layer.js';
import type { ChooseLayer } from '../members.js';
import { polygonsOfWkb } from './well-known.js';

type Table = Record<'name' | 'geometry' | 'organization' | 'definition', string> & { code: number };

/** Views are left out: their queries could run for ever. */
const LAYERS = `
  select table_name as name, column_name as geometry, organization, organization_coordsys_id as code, definition
  from gpkg_geometry_columns left join gpkg_spatial_ref_sys using (srs_id)
  where upper(geometry_type_name) not like '%POINT' and upper(geometry_type_name) not like '%LINESTRING'
    and lower(table_name) in (select lower(name) from sqlite_master where type = 'table')
  order by table_name`;

const OWN_TABLES = `
  select name from sqlite_master
  where type = 'table' and name in ('gpkg_geometry_columns', 'gpkg_spatial_ref_sys')`;

/** Before its WKB, a geometry has 8 bytes and an envelope, whose kind is in bits 1 to 3 of the fourth byte. */
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];
const wkbOf = (blob: Uint8Array): Uint8Array => blob.subarray(8 + ENVELOPE_BYTES[(blob[3] >> 1) & 7]);

function systemOf({ organization, code, definition }: Table): string | undefined {
  if (/^(EPSG|ESRI)$/i.test(organization) && code > 0) return `${organization.toUpperCase()}:${code}`;
  return /^(undefined|$|LOCAL_CS|ENGCRS)/i.test(textOf(definition)) ? undefined : definition;
}

function readTable(database: Database, layer: Layer, choose: ChooseLayer): void {
  if (database.all(OWN_TABLES).length < 2)
    throw new FileProblem(
      'is an SQLite database, but no GeoPackage of features; convert it, as ogr2ogr -f GPKG does',
    );
  const tables = database.all(LAYERS) as Table[];
  if (tables.length === 0) throw new FileProblem('has no table of polygons');
  const table = tables[choose(tables.map(({ name }) => name))];
  const columns = database
    .all('select name from pragma_table_info(?)', table.name)
    .map(({ name }) => textOf(name));
  const geometry = columns.find((name) => name.toLowerCase() === table.geometry.toLowerCase()) ?? '';
  layer.fields = columns.filter((name) => name !== geometry);
  layer.system = systemOf(table);
  const statement = database.prepare(`select * from "${table.name.replaceAll('"', '""')}" not indexed`);
  try {
    for (const { [geometry]: blob, ...values } of statement.iterate())
      layer.add(
        (field) => values[field],
        blob instanceof Uint8Array ? polygonsOfWkb(wkbOf(blob), layer) : [],
      );
  } finally {
    statement.finalize();
  }
}

/** SQLite reads only files, and locks them, so it is given a copy. */
export async function read(bytes: Buffer, layer: Layer, choose: ChooseLayer): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), 'tipstream-'));
  const path = join(folder, 'boundaries.gpkg');
  let database: Database | undefined;
  try {
    // Bytes 18 and 19 are 2 in a file that keeps a write-ahead log, which this build of SQLite cannot share.
    await writeFile(path, [bytes.subarray(0, 18), Buffer.of(1, 1), bytes.subarray(20)]);
    database = new sqlite.Database(path, { readOnly: true });
    readTable(database, layer, choose);
  } finally {
    database?.close();
    await rm(folder, { recursive: true, force: true });
  }
}
