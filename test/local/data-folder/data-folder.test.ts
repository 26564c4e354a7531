import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { toWire } from '../../../generator/wire-message.js';
import { TimeZone } from '../../../src/domain/time/time-zone.js';
import { dev, replayed, served, smallSample } from '../../app/support.js';
import { startBroker } from '../../support/broker/broker.js';
import { runCli, scratchFolder } from '../../support/cli.js';
import { folderStores, startWriter } from '../../support/folder.js';
import { trips } from '../../wire/records.js';

const ALL = { partitions: ['0', 'z'] };

/** A data folder with a few trips, and the dead letter of a fare that was cut to 6 fields. */
async function usedFolder() {
  const files = await smallSample({ trips: 10, clean: true });
  const dir = join(scratchFolder(), 'data');
  const fares = join(files, 'trip_fare_1.csv');
  const lines = readFileSync(fares, 'utf8').split('\n');
  writeFileSync(fares, lines.with(3, lines[3].split(',').slice(0, 6).join()).join('\n'));
  const app = await dev([files, '--data-dir', dir]);
  await app.caughtUp();
  await app.stop();
  return dir;
}

test('a database that was cut, emptied or lost is named before anything is stored over it', async () => {
  const dir = await usedFolder();
  const database = join(dir, 'tipstream.db');
  for (const size of [5000, 0, undefined]) {
    if (size === undefined) rmSync(database);
    else truncateSync(database, size);
    expect(await runCli(['dev', '--port', '0', '--data-dir', dir])).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/tipstream\.db is damaged: .*Restore a backup/),
    });
    expect(statSync(database, { throwIfNoEntry: false })?.size).toBe(size);
  }
});

test.skipIf(process.platform === 'win32')('only its owner can read a folder or its files', async () => {
  const dir = await usedFolder();
  await dev(['--data-dir', dir]);
  const modes = ['.', ...readdirSync(dir)].map((name) => [name, statSync(join(dir, name)).mode & 0o077]);
  expect(modes).toContainEqual(['tipstream.db-wal', 0]);
  expect(modes.filter(([, others]) => others !== 0)).toEqual([]);
});

test('every write that was acknowledged is there after kill -9', async () => {
  const dir = scratchFolder();
  const writer = startWriter(
    dir,
    `for (let n = 0; ; n++) {
      await cells.put({ partition: 'p', row: String(n) }, new Uint8Array(50_000).fill(n), undefined);
      console.log(n);
    }`,
  );
  await expect.poll(() => writer.lines().length, { timeout: 60_000 }).toBeGreaterThan(100);
  writer.child.kill('SIGKILL');
  await once(writer.child, 'close');
  const { cells } = await folderStores(dir);
  for (const row of writer.lines()) {
    const { data } = await cells.get({ partition: 'p', row });
    expect(Buffer.alloc(50_000, Number(row)).equals(data), row).toBe(true);
  }
});

test("processes that race for one entity of a new folder lose none of each other's writes", async () => {
  const dir = scratchFolder();
  const add = `const key = { partition: 'p', row: 'count' };
    for (let added = 0; added < 60; ) {
      const stored = await cells.get(key);
      if (await cells.put(key, Uint8Array.of((stored?.data[0] ?? 0) + 1), stored?.etag)) added++;
    }`;
  const ends = await Promise.all([1, 2, 3].map(() => once(startWriter(dir, add).child, 'close')));
  expect(ends.map(([code]) => code)).toEqual([0, 0, 0]);
  expect((await (await folderStores(dir)).cells.list(ALL))[0].data).toEqual(Uint8Array.of(180));
});

test('what is removed is gone from the files, and its room is given back', async () => {
  const dir = scratchFolder();
  const { child } = startWriter(
    dir,
    `const key = { partition: 'p', row: 'r' };
    await cells.overwrite(key, Buffer.alloc(500_000, 'a cab'));
    await cells.remove(key);`,
  );
  await once(child, 'close');
  const bytes = Buffer.concat(readdirSync(dir).map((name) => readFileSync(join(dir, name))));
  expect(bytes.includes('a cab')).toBe(false);
  expect(bytes.length).toBeLessThan(100_000);
});

test('a full disk fails a load or a void in plain words, and loses nothing that was acknowledged', async ({
  skip,
}) => {
  const disk = scratchFolder();
  skip(
    spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=8m', 'tmpfs', disk]).status !== 0,
    'it needs to mount a tmpfs',
  );
  onTestFinished(() => void spawnSync('umount', ['--lazy', disk]));
  const folder = ['--data-dir', join(disk, 'data')];
  const first = await smallSample({ trips: 50, seed: 1, clean: true });
  const second = await smallSample({ trips: 300, seed: 2, clean: true });
  expect(await runCli(['load', first, ...folder])).toMatchObject({ code: 0 });

  const filler = join(disk, 'filler');
  expect(() => writeFileSync(filler, Buffer.alloc(9_000_000))).toThrow('ENOSPC');
  const [cab, license, vendor, pickup] = readFileSync(join(first, 'trip_fare_1.csv'), 'utf8')
    .split('\n')[1]
    .split(',');
  for (const args of [
    ['load', second],
    ['void', `${cab}_${license}_${vendor}_${pickup}`],
  ]) {
    expect(await runCli([...args, ...folder])).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('its disk is full'),
    });
  }

  // With a little room the database opens, and the disk fills in the middle of the work.
  truncateSync(filler, statSync(filler).size - 64_000);
  expect(await runCli(['load', second, ...folder])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/Could not write to the data folder .*its disk is full/),
  });
  const writer = await dev([second, ...folder]);
  await writer.waitFor(/its disk is full/);
  rmSync(filler);
  expect((await served(writer)).csv).toBe((await replayed([first, second])).csv);
});

test('a data folder among the files to read is not read, and nor are its exports', async () => {
  const files = await smallSample({ trips: 20, clean: true });
  const before = await replayed([files]);
  for (const args of [
    ['load', files],
    ['export', '--trips', '--coordinates'],
  ])
    expect(await runCli([...args, '--data-dir', join(files, 'data')])).toMatchObject({ code: 0 });
  expect(await replayed([files])).toEqual(before);
});

test("a cut row's letter has the true reason, and reread reaches the environment's hubs", async () => {
  const dir = await usedFolder();
  expect((await runCli(['dead-letters', '--data-dir', dir])).stdout).toContain(
    'the row has 6 fields where 11 are expected',
  );
  const broker = await startBroker({ partitions: 1 });
  for (const record of trips(3)) broker.log(record.side, 0).append([toWire(record, TimeZone.UTC)]);
  const args = [...'reread --side fare --partition 0 --from 0 --data-dir'.split(' '), dir];
  expect(await runCli(args, { env: broker.env() })).toMatchObject({
    code: 0,
    stdout: 'fares, partition 0, 0 to the end: read 3 events\n',
  });
});
