import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { MAX_LINE_BYTES } from '../../../../src/cli/shared/lines.js';
import { openBackup } from '../../../../src/cli/commands/restore/read-backup.js';
import { TipstreamError } from '../../../../src/domain/errors.js';
import { useAzurite } from '../../../support/azurite.js';
import { scratchFolder } from '../../../support/cli.js';
import { EVERY_KEY, storedApp } from '../stored-app.js';

/** `sendMorning`, a ride that waits at 10:00, and a prune before 09:00. It is never written again. */
const FIXTURE = 'test/pipeline/operations/backup/backup-v1.jsonl.gz';
const bytes = readFileSync(FIXTURE);
const lines = gunzipSync(bytes).toString().trimEnd().split('\n');
const zipped = (some) => gzipSync(some.join('\n'));
const edited = (from, to) => gzipSync(lines.join('\n').replace(from, to));

const azurite = useAzurite();

function fileOf(content, folder = scratchFolder()) {
  writeFileSync(join(folder, 'backup.gz'), content);
  return join(folder, 'backup.gz');
}

test('a backup of version 1 restores', async () => {
  const app = await storedApp(azurite.env());
  await app.json(['restore', FIXTURE]);
  expect(
    (await app.rows()).map((row) => [
      row.windowStart.slice(11, 16),
      row.neighborhood,
      row.rides,
      row.totalTip,
    ]),
  ).toEqual([
    ['08:00', "Hell's Kitchen/Clinton", 3, 9],
    ['08:00', 'Woodside', 1, 1],
    ['09:00', "Hell's Kitchen/Clinton", 3, 9],
    ['10:00', "Hell's Kitchen/Clinton", 2, 6],
  ]);
  expect(await app.status(1)).toMatchObject({
    summary: { trips: 9, rides: { read: 11, unmatched: 1, pruned: 1 }, fares: { read: 10, malformed: 1 } },
    waiting: { oldest: [{ key: 'M0,H1,VTS,2013-01-01T10:00:00Z' }] },
    prunedBefore: '2013-01-01T09:00:00Z',
  });
  expect((await app.letters()).map(({ reason }) => reason)).toEqual(['malformed', 'pruned']);
});

test('nothing is restored from a file that lacks only its last byte', async () => {
  const app = await storedApp(azurite.env());
  const run = await app.cli(['restore', fileOf(bytes.subarray(0, -1))]);
  expect(run).toMatchObject({ code: 1, stderr: expect.stringContaining('is cut short') });
  expect(await app.stores.cells.keys(EVERY_KEY)).toEqual([]);
});

test.each([
  ['is empty', () => '', 'is cut short'],
  ['is a trip file', () => 'medallion,hack_license\n', 'is not a backup'],
  ['is some other gzip', () => gzipSync('{"a":1}'), 'is not a backup'],
  [
    'is of a newer release',
    () => edited('"version":1', '"version":3'),
    'format version 3, and this release reads up to 2',
  ],
  ['has no last line', () => zipped(lines.slice(0, -1)), 'is cut short'],
  ['has lost a line', () => zipped(lines.toSpliced(4, 1)), /it has \d+ items, and was written with/],
  ['is two backups', () => Buffer.concat([bytes, bytes]), 'goes on after its end'],
  ['has a broken line', () => zipped(lines.with(3, '{"kind":')), 'line 4 is not a JSON object'],
  ['has a wrong member', () => edited(/"shard":\d/, '"shard":-1'), 'line 4 has no proper shard'],
  [
    'has a damaged page',
    () => edited(/("data":".{12})..../, '$1////'),
    /page 0 of the cell at .* is damaged/,
  ],
  [
    'has an endless line',
    () => gzipSync(Buffer.alloc(MAX_LINE_BYTES + 1, 'x')),
    'line 1 is longer than 16 MiB',
  ],
])('a file that %s is refused with its cause', async (_, content, cause) => {
  await expect(openBackup(fileOf(content()))).rejects.toThrow(cause);
});

test('a cut or a turned bit anywhere is refused', async () => {
  const folder = scratchFolder();
  // From past gzip's own header, whose time and system bytes mean nothing.
  for (let at = 10; at < bytes.length; at += 7) {
    for (const content of [
      bytes.subarray(0, at),
      bytes.map((byte, index) => (index === at ? byte ^ 1 : byte)),
    ]) {
      await expect(openBackup(fileOf(content, folder)), `byte ${at}`).rejects.toThrow(TipstreamError);
    }
  }
});
