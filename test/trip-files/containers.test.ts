import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Zip, ZipDeflate } from 'fflate';
import { describe, expect, test } from 'vitest';
import { Spool } from '../../src/trip-files/containers/spool.js';
import { collect } from '../../src/trip-files/containers/source.js';
import { openTrips } from '../../src/trip-files/trips.js';
import { csv, fileOf, folderOf, HALVES, HEADER, read, readPaths, ROWS, zip } from './support.js';

/** As a program writes a zip to a pipe: each member's size comes after it. */
function streamedZip(files) {
  const chunks = [];
  const archive = new Zip((_error, chunk) => chunks.push(chunk));
  for (const [name, content] of Object.entries(files)) {
    const member = new ZipDeflate(name);
    archive.add(member);
    member.push(Buffer.from(content), true);
  }
  archive.end();
  return Buffer.concat(chunks);
}

/** One stored member, with every size and offset in its 64-bit form, as past 4 GB. */
function zip64(content) {
  const plain = zip({ a: content }, 0);
  const directory = plain.lastIndexOf('PK\x01\x02');
  const words = (...values) => Buffer.from(BigUint64Array.from(values, BigInt).buffer);
  const entry = Buffer.from(plain.subarray(directory, directory + 47));
  entry.fill(0xff, 20, 28).fill(0xff, 42, 46).writeUInt16LE(28, 30);
  const extra = Buffer.concat([Buffer.from([1, 0, 24, 0]), words(content.length, content.length, 0)]);
  const hex = (text) => Buffer.from(text, 'hex');
  return Buffer.concat([
    ...[plain.subarray(0, directory), entry, extra],
    ...[hex('504b0606'), words(44), hex('2d002d00'), words(0, 1, 1, 75, directory)],
    ...[hex('504b060700000000'), words(directory + 75), hex('01000000')],
    hex(`504b050600000000${'ff'.repeat(12)}0000`),
  ]);
}

const many = (count) =>
  csv([HEADER, ...Array.from({ length: count }, (_, i) => ROWS[0].with(0, `M${i * 7919}`))]);
const only = (dropped, text) => {
  const kept = (_cell, i) => !dropped.test(HEADER[i]);
  return text.replace(/.+/g, (line) => line.split(',').filter(kept).join());
};
const rides = (text) => only(/amount|payment/, text);
const fares = (text) => only(/distance|itude/, text);

test.each(
  Object.entries({
    gzip: gzipSync(csv()),
    'gzip in several parts': Buffer.concat([gzipSync(csv().slice(0, 200)), gzipSync(csv().slice(200))]),
    zip: zip({ 'in/a.csv': csv(), '__MACOSX/in/._a.csv': '\0\0', '.DS_Store': '\0' }),
    'a stored zip': zip({ a: csv() }, 0),
    'a streamed zip': streamedZip({ a: csv() }),
    zip64: zip64(csv()),
    'a zip of a zip of a gzip': zip({ 'year.zip': zip({ 'month.gz': gzipSync(csv()) }) }),
  }),
)('%s', async (_name, content) => {
  const found = await read(content);
  expect(found).toMatchObject({ halves: HALVES, rejected: [], warnings: [], faults: [] });
  expect(found.input.progress()).toBe(1);
});

describe('a cut archive', () => {
  const text = many(8000);

  test.each(
    Object.entries({
      gzip: gzipSync(text),
      zip: zip({ a: text }),
      'stored zip': zip({ a: text }, 0),
      'streamed zip, in its second member': streamedZip({ a: many(1), b: text }),
    }),
  )('keeps the rows before the cut, and is reported: %s', async (_name, whole) => {
    const { halves, rejected, faults } = await read(whole.subarray(0, whole.length * 0.75));
    expect(halves.length).toBeGreaterThan(11_000);
    expect(halves.filter((half) => !/ (150 -73.98 40.757|850 125 card)$/.test(half))).toEqual([]);
    expect(rejected.filter((line) => !line.includes('ends in the middle'))).toEqual([]);
    expect(faults).toEqual([expect.stringContaining('the archive is cut short')]);
  });

  test('loses no row that was unpacked, however slowly it is read', async () => {
    const input = await openTrips([fileOf(gzipSync(text).subarray(0, -4))], { onFault: () => undefined });
    let count = 0;
    for await (const batch of input.records()) {
      count += batch.length;
      await new Promise((wake) => setTimeout(wake, 10));
    }
    expect(count).toBe(16_000);
  });

  test('is reported when only its directory is gone', async () => {
    const { halves, faults } = await read(zip({ a: csv() }).subarray(0, -30));
    expect([halves, faults]).toEqual([HALVES, [expect.stringContaining('files may be missing')]]);
  });

  test('is an error when nobody listens for faults', async () => {
    await expect(read(gzipSync(text).subarray(0, 9000), { onFault: undefined })).rejects.toThrow(/cut short/);
  });
});

describe('Deflate64', () => {
  // 7-Zip packed the rows four times over, 50,000 bytes apart, which is further than Deflate refers back.
  const whole = readFileSync('test/fixtures/trip-files/deflate64.zip');

  test('is read', async () => {
    expect(await read(whole)).toMatchObject({ halves: Array(4).fill(HALVES).flat(), faults: [] });
  });

  test('keeps the rows before a cut', async () => {
    const { halves, faults } = await read(whole.subarray(0, 500));
    expect([halves.slice(0, 6), faults]).toEqual([HALVES, [expect.stringContaining('cut short')]]);
  });
});

test('both members of a zip that have one name are read', async () => {
  const twice = zip({ name1: csv(), name2: csv() }).toString('latin1').replaceAll('name2', 'name1');
  expect((await read(Buffer.from(twice, 'latin1'))).halves).toEqual([...HALVES, ...HALVES]);
});

test('a changed byte in a zip is reported', async () => {
  const bytes = zip({ a: csv() }, 0);
  bytes.write('9', bytes.indexOf('8.5'));
  expect((await read(bytes)).faults).toEqual([expect.stringContaining('checksum is wrong')]);
});

test.each([
  [/binary Excel workbook \(\.xlsb\)\. Save it as \.xlsx/, zip({ 'xl/workbook.bin': 'x' })],
  [/Excel workbook \(\.xls\)/, Buffer.from('d0cf11e0a1b11ae1', 'hex')],
  [/7-Zip/, Buffer.from('377abcaf271c', 'hex')],
  [/--neighborhoods/, zip({ 'zones.SHP': 'x' })],
  [/web page/, '<!DOCTYPE html><title>404</title>'],
  [/binary file/, Buffer.from('89504e470d0a1a0a0000000d', 'hex')],
  [/is empty/, '\n\n'],
  [/nested past the limit/, [1, 2, 3, 4, 5].reduce((inner) => gzipSync(inner), csv())],
])('what is not read is named: %s', async (message, content) => {
  await expect(read(content)).rejects.toThrow(message);
});

describe('a folder', () => {
  test('is read in numeric order, and says what it skipped', async () => {
    const folder = folderOf({
      'trip_data_10.zip': zip({ a: rides(csv()) }),
      'trip_data_2.csv': rides(csv()),
      'x/trip_fare_1.csv': fares(csv()),
      'README.md': '# Trips\n\nFrom the city, with thanks.\n',
      '.hidden': 'x',
    });
    const { input, warnings } = await readPaths([folder]);
    expect(input.files.map(({ name, sides }) => `${basename(name)} ${sides}`)).toEqual([
      'trip_data_2.csv ride',
      'trip_data_10.zip:a ride',
      'trip_fare_1.csv fare',
    ]);
    expect(warnings).toEqual([expect.stringMatching(/^Skipped .*README.md/)]);
  });

  test('does not skip trips that lack a column', async () => {
    const folder = folderOf({ a: csv(), b: only(/tip/, csv()) });
    await expect(readPaths([folder])).rejects.toThrow(/b: it has no column for tip_amount/);
  });

  test('with no trips, or none at all, is an error', async () => {
    await expect(readPaths([folderOf({})])).rejects.toThrow(/no file of trips/);
    await expect(readPaths([join(folderOf({}), 'gone')])).rejects.toThrow(/gone: there is no such file/);
  });
});

test('rides and fares are read in step', async () => {
  const text = many(10_000);
  const { records } = await readPaths([folderOf({ a: rides(text), b: fares(text) })]);
  let lead = 0;
  let most = 0;
  for (const { side } of records) most = Math.max(most, Math.abs((lead += side === 'ride' ? 1 : -1)));
  expect([records.length, most < 2000]).toEqual([20_000, true]);
});

test('a file can be read twice at once', async () => {
  const { files } = await openTrips([fileOf(gzipSync(many(3000)))]);
  const count = async () => {
    let total = 0;
    for await (const batch of files[0].records()) total += batch.length;
    return total;
  };
  expect(await Promise.all([count(), count()])).toEqual([6000, 6000]);
});

test.skipIf(process.platform === 'win32').each([
  ['text', many(5000)],
  ['a zip', zip({ a: many(5000) })],
])('%s comes through a pipe', async (_name, content) => {
  const pipe = join(folderOf({}), 'pipe');
  execFileSync('mkfifo', [pipe]);
  const [{ halves }] = await Promise.all([readPaths([pipe]), writeFile(pipe, content)]);
  expect(new Set(halves).size).toBe(10_000);
});

test('what came through a pipe is there for every reader, until the last has had it', async () => {
  const spool = new Spool(
    'pipe',
    (async function* () {
      for (const text of ['ab', 'cd', 'ef']) yield Buffer.from(text);
    })(),
  );
  const starts = await Promise.all([collect(spool.read(), 3), collect(spool.read(), 1)]);
  expect([...starts, await collect(spool.read({ last: true }))].map(String)).toEqual(['abc', 'a', 'abcdef']);
  await expect(collect(spool.read())).rejects.toThrow(/cannot be read again/);
  await spool.close();
});
