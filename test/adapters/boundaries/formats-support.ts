import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetWriteBuffer } from 'hyparquet-writer';
import sqlite from 'node-sqlite3-wasm';
import { topology } from 'topojson-server';
import { folderOf } from '../../trip-files/support.js';
import { geojson, TOWN } from './support.js';

const listed = (items, write) => `(${items.map(write).join(', ')})`;

export const wkt = (polygons) =>
  polygons.length === 0
    ? ''
    : `MULTIPOLYGON ${listed(polygons, (rings) => listed(rings, (ring) => listed(ring, (at) => at.join(' '))))}`;

const count = (value) => Buffer.from(Uint32Array.of(value).buffer);
const typed = (type, items, write) => [
  Buffer.of(1),
  count(type),
  count(items.length),
  ...items.flatMap(write),
];
const ringBytes = (ring) => [count(ring.length), Buffer.from(Float64Array.from(ring.flat()).buffer)];

/** `more` is 1000 for positions with a height. */
export const wkb = (polygons, more = 0) =>
  Buffer.concat(typed(6 + more, polygons, (rings) => typed(3 + more, rings, ringBytes)));

export const wktCsv = (features = TOWN, { delimiter = ',', prefix = '' } = {}) =>
  [
    ['the_geom', 'Name'],
    ...features.map(({ fields, polygons }) => [
      polygons.length ? `"${prefix}${wkt(polygons)}"` : '',
      fields.Name,
    ]),
  ]
    .map((cells) => `${cells.join(delimiter)}\n`)
    .join('');

export function placemarks(features = TOWN) {
  const ring = (side, positions) =>
    `<${side}><LinearRing><coordinates>\n${positions.map((at) => `${at},0`).join(' ')}\n</coordinates></LinearRing></${side}>`;
  const polygon = ([outer, ...holes]) =>
    `<Polygon>${ring('outerBoundaryIs', outer)}${holes.map((hole) => ring('innerBoundaryIs', hole)).join('')}</Polygon>`;
  return features
    .map(
      ({ fields, polygons }) =>
        `<Placemark><name>${fields.Name}</name><MultiGeometry>${polygons.map(polygon).join('')}</MultiGeometry></Placemark>\n`,
    )
    .join('');
}

export const kml = (body = placemarks()) =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>${body}</Document></kml>`;

export const topojson = (layers = { town: TOWN }, quantization = undefined) =>
  JSON.stringify(
    topology(
      Object.fromEntries(Object.entries(layers).map(([name, each]) => [name, JSON.parse(geojson(each))])),
      quantization,
    ),
  );

/** `sql` runs last. Each geometry has an envelope, of zeros, as no reader here uses it. */
export function geopackage(layers = { town: TOWN }, { code = 4326, definition = '', sql = '' } = {}) {
  const path = join(folderOf({}), 'areas.gpkg');
  const database = new sqlite.Database(path);
  database.exec(`
    pragma synchronous = off;
    create table gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
    create table gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id);`);
  database.run('insert into gpkg_spatial_ref_sys values (9, ?, ?, ?)', [
    definition ? 'NONE' : 'EPSG',
    code,
    definition,
  ]);
  for (const [name, features] of Object.entries(layers)) {
    const table = `"${name.replaceAll('"', '""')}"`;
    database.run("insert into gpkg_geometry_columns values (?, 'geom', 'MULTIPOLYGON', 9)", [name]);
    database.exec(`create table ${table} (fid integer primary key, geom, Name)`);
    for (const { fields, polygons, bytes = wkb(polygons) } of features) {
      const blob = Buffer.concat([Buffer.from('GP\0\x03'), count(9), Buffer.alloc(32), bytes]);
      database.run(`insert into ${table} (geom, Name) values (?, ?)`, [
        polygons.length ? blob : null,
        fields.Name,
      ]);
    }
  }
  database.exec(sql);
  database.close();
  return readFileSync(path);
}

/** With `column` null, the file has no GeoParquet metadata. */
export function geoparquet(features = TOWN, column = {}, write = wkb) {
  const geo = {
    version: '1.1.0',
    primary_column: 'shape',
    columns: { shape: { encoding: 'WKB', ...column } },
  };
  const shapes = features.map(({ polygons }) => (polygons.length > 0 ? write(polygons) : null));
  return Buffer.from(
    parquetWriteBuffer({
      columnData: [
        { name: 'Name', type: 'STRING', data: features.map(({ fields }) => fields.Name) },
        { name: 'shape', type: write === wkt ? 'STRING' : 'BYTE_ARRAY', data: shapes },
      ],
      kvMetadata: column ? [{ key: 'geo', value: JSON.stringify(geo) }] : [],
    }),
  );
}
