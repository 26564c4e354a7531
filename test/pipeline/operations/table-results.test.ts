import { describe, expect, test } from 'vitest';
import { tripsAt } from '../test-pipeline.js';
import { useAzurite } from '../../support/azurite.js';
import { mainSuite } from './main-suite.js';
import { damageFirstPage, empty, sendMorning, storedApp } from './stored-app.js';

const azurite = useAzurite();

describe('with results in Table Storage', () =>
  mainSuite(azurite.env, () => ['--results-prefix', 'RESULTS_PREFIX', azurite.env().TABLE_PREFIX]));

test('a repair does not wipe out totals whose cells were lost, unless it is told to', async () => {
  const app = await sendMorning(await storedApp(azurite.env()));
  const before = await app.results();
  await empty(app.stores.cells);
  const { code, stderr } = await app.cli('verify --repair');
  expect([code, stderr]).toEqual([1, expect.stringContaining('the cells of 3 windows were lost')]);
  expect(await app.results()).toEqual(before);
  await app.json('verify --repair --allow-lower --to 2013-01-01T10:00');
  expect(await app.brief()).toEqual(['10:00 2 closed 1']);
});

test('a damaged cell is named, and the other windows are still verified', async () => {
  const app = await sendMorning(await storedApp(azurite.env()));
  const { partition, row } = await damageFirstPage(app);
  expect(await app.json('verify', 1)).toMatchObject({
    windows: { agrees: 2, unreadable: 1 },
    faults: [{ why: expect.stringContaining(`(PartitionKey ${partition}, RowKey ${row}) is damaged`) }],
  });
});

test('refold leaves a window open that the watermark has not passed, and the timer closes it', async () => {
  const app = await storedApp(azurite.env());
  await app.sendTrips([...tripsAt('08:10:00'), ...tripsAt('09:20:00', 3)]);
  await app.tick();
  const daily = await storedApp({
    ...app.env,
    WINDOW_INTERVAL: '1d',
    RESULTS_PREFIX: azurite.env().TABLE_PREFIX,
  });
  expect((await daily.json('refold')).windows).toMatchObject({ published: 0, open: 1 });
  expect(await daily.brief()).toEqual(['00:00 4 open 0']);
  await daily.closeAll();
  expect(await daily.brief()).toEqual(['00:00 4 closed 1']);
});

test('refold refuses a window that would begin in pruned time, and says what it leaves behind', async () => {
  const app = await sendMorning(await storedApp(azurite.env()));
  await app.json('prune --before 2013-01-01T09:00 --yes');
  const into = (window) => app.cli(`refold --window ${window} --results-prefix ${app.env.TABLE_PREFIX}b`);
  expect(await into('1d')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('inside a window of 1d'),
  });
  expect(await into('30m')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/2 published.*\nTime before 2013-01-01T09:00:00Z was pruned/),
  });
});

test.each([
  ['prune --before 2999-01-01 --yes', 2, 'is in the future'],
  ['prune --before 2013-02-30', 2, '--before: "2013-02-30" is not a date'],
  ['prune --yes', 2, '--before'],
  ['verify --from 2013-01-02 --to 2013-01-01', 2, '--to: it must be after --from'],
  ['verify --allow-lower', 2, '--allow-lower needs --repair'],
  ['refold --keyspace other', 2, 'named with --results-prefix'],
  ['verify', 1, 'these tables have no manifest'],
  ['dead-letters', 1, 'these tables have no manifest'],
])('%s, on tables that were never used, exits with %i', async (line, code, cause) => {
  const run = await (await storedApp(azurite.env())).cli(line);
  expect(run).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(cause) });
  expect(run.stderr).not.toMatch(/^\s+at /m);
});
