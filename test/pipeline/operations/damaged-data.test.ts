// The runbook's steps for each kind of stored thing that can be damaged or lost.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readSettings } from '../../../src/adapters/settings.js';
import { tableClient } from '../../../src/adapters/storage/clients.js';
import { MANIFEST_KEY } from '../../../src/pipeline/stored/manifest.js';
import { second } from '../../domain/records.js';
import { tripsAt } from '../test-pipeline.js';
import { useAzurite } from '../../support/azurite.js';
import { scratchFolder } from '../../support/cli.js';
import { damageFirstPage, sendMorning, storedApp } from './stored-app.js';

const azurite = useAzurite();

async function morning() {
  const app = await sendMorning(await storedApp(azurite.env()));
  return { app, before: await app.results() };
}

/** Overwrites the first entity of a results table, and gives a way to delete it. */
async function damageResults({ env }, name) {
  const table = await tableClient(readSettings(env), env.TABLE_PREFIX + name);
  const { partitionKey, rowKey } = (await table.listEntities().next()).value;
  await table.upsertEntity({ partitionKey, rowKey, d0: Buffer.from('nonsense') }, 'Replace');
  return { name: `${partitionKey}/${rowKey}`, remove: () => table.deleteEntity(partitionKey, rowKey) };
}

test("a window's damaged totals are repaired", async () => {
  const { app, before } = await morning();
  const row = await app.stores.results.readWindow(second('2013-01-01T08:00Z'));
  await app.stores.results.replaceWindow({ ...row, version: 2, totals: row.totals.slice(0, -1) });
  expect((await app.json('verify --repair')).faults).toMatchObject([
    { state: 'repaired', why: expect.stringContaining('is damaged') },
  ]);
  expect(await app.results()).toEqual(before);
});

test("a window's unreadable entity is named, and repaired once it is deleted", async () => {
  const { app, before } = await morning();
  const entity = await damageResults(app, 'windows');
  expect((await app.json('verify --repair', 1)).faults).toMatchObject([
    { state: 'unreadable', why: expect.stringContaining(entity.name) },
  ]);
  await entity.remove();
  await app.json('verify --repair');
  expect(await app.results()).toEqual(before);
});

test('a damaged ledger is left behind by a refold into new tables', async () => {
  const { app, before } = await morning();
  await damageResults(app, 'ledger');
  expect(await app.cli('verify')).toMatchObject({ code: 1, stderr: expect.stringContaining('is damaged') });
  const fresh = await storedApp({ ...app.env, RESULTS_PREFIX: azurite.env().TABLE_PREFIX });
  await fresh.json('refold');
  expect(await fresh.results()).toEqual(before);
});

test('a damaged cell that no backup has is deleted, and its trips are sent again', async () => {
  const { app } = await morning();
  await app.stores.cells.remove(await damageFirstPage(app));
  await app.sendTrips(tripsAt('08:10:00', 3));
  await app.sendTrips(tripsAt('08:15:00'));
  await app.closeAll();
  // Only the operator knows that all of the lost trips were sent again.
  expect(await app.cli('verify --repair')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--allow-lower'),
  });
  await app.json('verify --repair --allow-lower');
  expect(await app.brief()).toEqual([
    '08:00 4 closed 2',
    '08:00 1 closed 2',
    '09:00 3 closed 1',
    '10:00 2 closed 1',
  ]);
});

test('a damaged manifest is deleted and restored', async () => {
  const { app } = await morning();
  const file = join(scratchFolder(), 'backup.gz');
  await app.json(['backup', file]);
  await app.stores.state.overwrite(MANIFEST_KEY, Buffer.from('{'));
  expect(await app.cli(['restore', file])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('the manifest is damaged'),
  });
  await app.stores.state.remove(MANIFEST_KEY);
  await app.json(['restore', file]);
  await app.sendTrips(tripsAt('11:00:00'));
  await app.closeAll();
  expect((await app.brief()).at(-1)).toBe('11:00 1 closed 1');
});
