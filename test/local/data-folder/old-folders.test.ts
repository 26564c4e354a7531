// Each fixture is a data folder that a release's own build made: `dev --window 30m` on a file of three trips and
// an implausible ride, `dev --event-hubs` on two more trips, and `export`.
import {
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { folderFiles } from '../../../src/adapters/export/export-files.js';
import { Database } from '../../../src/adapters/sqlite/database.js';
import { lockFolder } from '../../../src/local/data-folder/azurite-lock.js';
import { openDataDir } from '../../../src/local/data-folder/data-dir.js';
import { readNote, writeNote } from '../../../src/local/data-folder/note.js';
import { readCheckpoint } from '../../../src/local/event-hubs-checkpoints.js';
import { dev, served, storedRows } from '../../app/support.js';
import { runCli, scratchFolder, startCli } from '../../support/cli.js';
import { folderStores } from '../../support/folder.js';

const TABLES = '__azurite_db_table__.json';
const quiet = () => undefined;

function oldFolder(release = 'v2') {
  const dir = realpathSync(scratchFolder());
  cpSync(`test/fixtures/${release}-data-folder`, dir, { recursive: true });
  return dir;
}

const oldFilesIn = (dir) => readdirSync(dir).filter((name) => name.startsWith('__'));

async function contentsOf(dir) {
  const database = Database.of(dir);
  return [
    await database.read('SELECT store, partition, row, hex(data) FROM entities ORDER BY 1, 2, 3'),
    await database.read('SELECT * FROM letters'),
    await folderFiles(join(dir, 'tipstream-exports'), 'stats').signatures(),
  ];
}

async function expectUpgraded(dir) {
  const whole = oldFolder();
  await openDataDir(whole, quiet);
  expect(await contentsOf(dir)).toEqual(await contentsOf(whole));
  expect([oldFilesIn(dir), readNote(dir)]).toEqual([
    [],
    { version: 2, settings: { WINDOW_INTERVAL: '30m' } },
  ]);
}

test.each(['v1', 'v2'])(
  'a folder of %s opens with its totals, letters, checkpoints and exports',
  async (release) => {
    const dir = oldFolder(release);
    const app = await dev(['--data-dir', dir]);
    expect((await served(app)).summary).toMatchObject({
      trips: 5,
      rides: { read: 6, implausible: 1 },
      fares: { read: 6, unmatched: 1 },
    });
    expect(app.seen.stderr).toContain('Upgrading the data folder');
    expect(
      (await storedRows(app)).map((row) => [row.windowEnd, row.rides, row.totalFare, row.totalTip]),
    ).toEqual([
      ['2013-01-01T00:30:00Z', 2, 17, 3.6],
      ['2013-01-01T08:30:00Z', 2, 22, 5],
      ['2013-01-02T09:30:00Z', 1, 6, 1],
    ]);
    expect(await runCli(['dead-letters', '--data-dir', dir])).toMatchObject({
      stdout: expect.stringContaining('implausible'),
      stderr: expect.not.stringContaining('Upgrading'),
    });
    const { state } = await folderStores(dir);
    expect(
      await readCheckpoint(state, { namespace: '127.0.0.1', hub: 'taxi-ride-eh', partition: '0' }),
    ).toMatchObject({
      sequenceNumber: 1,
    });
    const exported = await folderFiles(join(dir, 'tipstream-exports'), 'stats').signatures();
    expect([...exported.keys()]).toEqual(['2013-01-01', '2013-01-02']);
    expect(oldFilesIn(dir)).toEqual([]);
  },
);

test('commands wait while an earlier release has the folder, and then one of them upgrades it', async () => {
  const dir = oldFolder();
  const unlock = await lockFolder(dir, quiet);
  const commands = [1, 2, 3].map(() => startCli(['dead-letters', '--data-dir', dir]));
  await Promise.all(commands.map((command) => command.waitFor(/Waiting for another tipstream/)));
  expect(existsSync(join(dir, 'tipstream.db'))).toBe(false);
  unlock();
  const ends = await Promise.all(commands.map(({ done }) => done));
  expect(ends.map(({ code }) => code)).toEqual([0, 0, 0]);
  expect(ends.filter(({ stderr }) => stderr.includes('Upgrading'))).toHaveLength(1);
  await expectUpgraded(dir);
});

describe('an upgrade that was cut short is finished by the next command', () => {
  test('when it was killed as it began', async () => {
    const dir = oldFolder();
    const command = startCli(['dead-letters', '--data-dir', dir]);
    command.child.stderr.once('data', () => command.child.kill('SIGKILL'));
    await command.done;
    await openDataDir(dir, quiet);
    await expectUpgraded(dir);
  });

  test('when only some records were copied', async ({ onTestFinished }) => {
    const dir = oldFolder();
    const { write } = Database.prototype;
    let writes = 0;
    const spy = vi.spyOn(Database.prototype, 'write').mockImplementation(function (work) {
      return ++writes > 10 ? Promise.reject(new Error('cut')) : write.call(this, work);
    });
    onTestFinished(() => spy.mockRestore());
    await expect(openDataDir(dir, quiet)).rejects.toThrow('cut');
    spy.mockRestore();
    expect([oldFilesIn(dir).length, readNote(dir).version]).toEqual([4, 1]);
    await openDataDir(dir, quiet);
    await expectUpgraded(dir);
  });

  test('when only some of the old files were deleted', async () => {
    const dir = oldFolder();
    await openDataDir(dir, quiet);
    writeFileSync(join(dir, TABLES), '');
    writeNote(dir, { settings: readNote(dir).settings, leftovers: true });
    await openDataDir(dir, quiet);
    await expectUpgraded(dir);
  });
});

test('a copy that differs from the old files is refused, and they are kept', async () => {
  const dir = oldFolder();
  const { results } = await folderStores(dir);
  await results.pin('another');
  await expect(openDataDir(dir, quiet)).rejects.toThrow(/old files are untouched.*another pin\/pin/);
  expect(readFileSync(join(dir, TABLES))).toEqual(readFileSync(`test/fixtures/v2-data-folder/${TABLES}`));
  expect([readNote(dir).version, await results.readPin()]).toEqual([1, 'another']);
});

test('an old file that was emptied, cut or lost is named, and nothing is upgraded', async () => {
  const bytes = '__blobstorage__/cc4517a9-3d9b-4cc8-b1fe-0fb3c045b94c';
  const harms = [(path) => truncateSync(path, 0), (path) => truncateSync(path, 100), (path) => rmSync(path)];
  for (const name of [TABLES, '__azurite_db_blob__.json', bytes]) {
    for (const harm of harms) {
      const dir = oldFolder();
      harm(join(dir, name));
      await expect(openDataDir(dir, quiet)).rejects.toThrow(`${name} is damaged`);
      expect(readNote(dir).version).toBe(1);
    }
  }
  const dir = oldFolder();
  for (const name of oldFilesIn(dir)) if (name !== TABLES) rmSync(join(dir, name), { recursive: true });
  await openDataDir(dir, quiet);
  expect(readNote(dir).version).toBe(2);
});

test("Azurite's files in a folder that was never a data folder are left alone", async () => {
  const dir = oldFolder();
  rmSync(join(dir, 'tipstream.json'));
  await (await dev(['--data-dir', dir, '--rate', '1'])).stop();
  await openDataDir(dir, quiet);
  expect(oldFilesIn(dir)).toHaveLength(4);
});
