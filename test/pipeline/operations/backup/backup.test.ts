import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decodePage } from '../../../../src/domain/cells/page-codec.js';
import { tripsAt } from '../../test-pipeline.js';
import { useAzurite } from '../../../support/azurite.js';
import { BIN, cleanEnv, scratchFolder } from '../../../support/cli.js';
import { damageFirstPage, empty, EVERY_KEY, sendMorning, storedApp } from '../stored-app.js';

const azurite = useAzurite();

async function backedUp() {
  const app = await sendMorning(await storedApp(azurite.env()));
  const folder = scratchFolder();
  const file = join(folder, 'backup.gz');
  await app.json(['backup', file]);
  return { app, file, folder };
}

test('a backup restores into empty stores with the same results, and they take records as before', async () => {
  const app = await sendMorning(await storedApp(azurite.env()));
  await app.sendTrips(tripsAt('11:30:00', 15));
  await app.tick();
  const file = join(scratchFolder(), 'piped.gz');
  const env = { ...cleanEnv(), ...app.env };
  writeFileSync(file, execFileSync(process.execPath, [BIN, 'backup', '-'], { env, stdio: 'pipe' }));
  const copy = await storedApp(azurite.env());
  expect(await copy.json(['restore', file])).toMatchObject({
    ...{ trips: 24, waitingRides: 1, deadLetters: 1 },
    windows: { published: 3, open: 1 },
  });
  expect(await copy.results()).toEqual(await app.results());
  expect(await copy.brief()).toEqual(await app.brief());
  expect(await copy.summary()).toEqual(await app.summary());

  copy.wait(3600);
  await copy.sendTrips([...tripsAt('08:10:00'), ...tripsAt('08:20:00')]);
  await copy.closeAll();
  expect(await copy.summary()).toMatchObject({ trips: 25, rides: { read: 27, unmatched: 0, repeated: 2 } });
});

test('a restore overwrites nothing newer, and brings back nothing that was pruned since', async () => {
  const { app, file } = await backedUp();
  await app.sendTrips([...tripsAt('09:10:00', 5, { tip: 9 }), ...tripsAt('10:51:00')]);
  await app.closeAll();
  await app.json('prune --before 2013-01-01T09:00 --yes');
  const state = async () => [await app.stores.cells.list(EVERY_KEY), await app.rows(), await app.status()];
  const before = await state();
  const { stdout } = await app.cli(['restore', file]);
  expect(stdout).toMatch(/The cells already held all of it.\nLeft out \d pages whose time has been pruned/);
  expect(await state()).toEqual(before);
});

test('results that were pruned after the backup stay pruned, though the manifest that said so is lost', async () => {
  const { app, file } = await backedUp();
  await app.json('prune --before 2013-01-01T09:00 --yes');
  await Promise.all([empty(app.stores.cells), empty(app.stores.state)]);
  await app.json(['restore', file]);
  expect(await app.status()).toMatchObject({ prunedBefore: '2013-01-01T09:00:00Z', warnings: [] });
});

test('other settings, another pipeline and its results are refused before anything is written', async () => {
  const { file } = await backedUp();
  const other = await storedApp(azurite.env());
  const refused = async (code, cause, env = {}) =>
    expect(await other.cli(['restore', file], { env })).toMatchObject({
      code,
      stderr: expect.stringContaining(cause),
    });
  await refused(2, 'SHARD_COUNT: it is 4, but the stored cells of the backup were made with 8', {
    SHARD_COUNT: '4',
  });
  expect(await other.stores.cells.keys(EVERY_KEY)).toEqual([]);
  other.wait(5);
  await other.sendTrips([...tripsAt('08:10:00', 4), ...tripsAt('08:20:00')]);
  await other.closeAll();
  await refused(2, 'Add --merge');
  const { TABLE_PREFIX } = azurite.env();
  await refused(1, 'folded from other cells', { TABLE_PREFIX, RESULTS_PREFIX: other.env.TABLE_PREFIX });
  expect(await other.summary()).toMatchObject({ trips: 5 });
  await other.json(['restore', file, '--merge']);
  expect(await other.summary()).toMatchObject({ trips: 11, rides: { unmatched: 0 } });
});

test('a damaged page is left out of a backup, and is replaced from an older one only when asked', async () => {
  const { app, file, folder } = await backedUp();
  const page = await damageFirstPage(app);
  expect(await app.json(['backup', join(folder, 'later.gz')], 1)).toMatchObject({ damagedPages: 1 });
  expect(await app.cli(['restore', file])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Add --replace-damaged'),
  });
  expect(await app.json(['restore', file, '--replace-damaged'])).toMatchObject({ pagesWritten: 1 });
  // The page has a new id, since it may lack changes that the damaged one had.
  const contentOf = ({ data }) => ({ ...decodePage(data, 'the page'), id: undefined });
  expect(contentOf(await app.stores.cells.get(page))).toEqual(contentOf(page));

  await damageFirstPage(app, 1);
  const newer = await app.cli(['restore', file, '--replace-damaged']);
  expect(newer).toMatchObject({ code: 1, stderr: expect.stringContaining('upgrade tipstream') });
});

test('an older backup is replaced only with --force, and never by one that failed', async () => {
  const { app, file, folder } = await backedUp();
  const bytes = readFileSync(file);
  if (process.platform !== 'win32') expect(statSync(file).mode & 0o077).toBe(0);
  expect(await app.cli(['backup', file])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--force'),
  });
  expect(await app.cli(['backup', file, '--force'], { env: azurite.env() })).toMatchObject({ code: 1 });
  expect([readdirSync(folder), readFileSync(file)]).toEqual([['backup.gz'], bytes]);
  await app.sendTrips(tripsAt('12:00:00'));
  await app.json(['backup', file, '--force']);
  expect(await app.json(['restore', file, '--check'])).toMatchObject({ trips: 10 });
});
