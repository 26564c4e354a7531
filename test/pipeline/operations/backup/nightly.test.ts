import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { blobBackups } from '../../../../src/adapters/blob-backups.js';
import { readSettings } from '../../../../src/adapters/settings.js';
import { blobService } from '../../../../src/adapters/storage/clients.js';
import { StoreError } from '../../../../src/domain/errors.js';
import { DAY } from '../../../../src/domain/time/time.js';
import { CAPS } from '../../../../src/pipeline/caps.js';
import { namesIn } from '../../../../src/pipeline/operations/backup/layout.js';
import { backUp } from '../../../../src/pipeline/operations/backup/nightly.js';
import { recordBackupAge } from '../../../../src/pipeline/stored/last-runs.js';
import { tripsAt } from '../../test-pipeline.js';
import { useAzurite } from '../../../support/azurite.js';
import { runCli, scratchFolder } from '../../../support/cli.js';
import { damageFirstPage, empty, EVERY_KEY, sendMorning, storedApp, STRIP } from '../stored-app.js';

const azurite = useAzurite();
const backupAccount = useAzurite();

/** An app with the morning's trips, on 1 January 2026, and its backup's timer. */
async function backedUpApp({ sends = true } = {}) {
  const env = { ...azurite.env(), BACKUP_CONNECTION_STRING: backupAccount.connectionString };
  const app = await storedApp(env);
  if (sends) await sendMorning(app);
  const settings = readSettings(env);
  const backups = blobBackups(settings);
  const put = vi.spyOn(backups, 'put');
  /** Runs the timer, and gives the kinds of the items that it copied. */
  async function timer(afterSeconds = DAY) {
    app.wait(afterSeconds);
    put.mockClear();
    await backUp({ ...app.pipeline, backups }, settings.backup);
    return put.mock.calls.flatMap(([name]) => /\/(pages|windows|letters)\//.exec(name)?.[1] ?? []);
  }
  return Object.assign(app, {
    backups,
    timer,
    held: (...time) => app.json(['restore', '--check', '--nightly', ...time]),
    warning: async () => (await app.status()).warnings.find(({ code }) => code === 'backup-stale')?.message,
    /** Restores into a new data folder, and gives what its windows then hold. */
    async restoredCopy(...time) {
      const dir = join(scratchFolder(), 'copy');
      const { BACKUP_CONNECTION_STRING, TABLE_PREFIX } = env;
      const args = ['restore', '--data-dir', dir, '--format', 'json', '--nightly', ...time];
      const run = await runCli(args, {
        env: { BACKUP_CONNECTION_STRING, TABLE_PREFIX, NEIGHBORHOOD_FILE: STRIP },
      });
      expect(run.code, run.stderr).toBe(0);
      return JSON.parse(run.stdout);
    },
  });
}

function shrink(caps) {
  const usual = { ...CAPS };
  Object.assign(CAPS, caps);
  onTestFinished(() => void Object.assign(CAPS, usual));
}

const pageCount = async ({ stores }) => (await stores.cells.keys(EVERY_KEY)).length;

test('a night copies only what changed, once, and the backup brings a lost account back', async () => {
  const app = await backedUpApp();
  const pages = await pageCount(app);
  expect(await app.timer(0)).toEqual([...Array(pages).fill('pages'), 'letters']);
  await app.sendFares(tripsAt('08:10:00', 1, { tip: 7 }));
  await app.closeAll();
  expect(await app.timer(2 * 3600), 'before 03:00').toEqual([]);
  expect(await app.timer(3600), 'the page, and the letter of the fare that lost').toEqual([
    'pages',
    'letters',
  ]);
  expect(await app.timer()).toEqual([]);
  expect(await app.held()).toMatchObject({ trips: 9, waitingRides: 1, pages, deadLetters: 2 });

  const results = await app.results();
  const summary = await app.summary();
  const letters = await app.letters();
  const anew = await storedApp({ ...app.env, STORAGE_CONNECTION_STRING: backupAccount.connectionString });
  await anew.json('restore --nightly');
  expect([await anew.results(), await anew.summary(), await anew.letters()]).toEqual([
    results,
    summary,
    letters,
  ]);
});

test('a run that is out of time, or fails at any write, goes on where it stopped', async () => {
  shrink({ backupMs: -1, itemsBackedUp: 2 });
  const app = await backedUpApp();
  const pages = await pageCount(app);
  const copied = await app.timer(0);
  expect(copied).toHaveLength(2);
  expect((await app.status()).backup).toEqual({ takenAt: null, running: true });
  expect((await app.cli('restore --nightly')).stderr).toContain('no nightly backup has finished yet');
  for (let turn = 0; turn < 40 && (await app.status()).backup.running; turn++) {
    app.backups.put.mockRejectedValueOnce(new StoreError('the account is down'));
    await app.timer(600).catch(async () => expect(await app.warning()).toContain('the account is down'));
    app.backups.put.mockReset();
    await app.timer(600);
  }
  expect((await app.status()).backup).toEqual({ takenAt: '2026-01-01T00:02:01Z', running: false });
  expect(await app.warning()).toBeUndefined();
  expect(await app.held()).toMatchObject({ trips: 9, pages, deadLetters: 1 });
});

test('cells that were lost and refilled take nothing from the backup, however long it lasts', async () => {
  const app = await backedUpApp();
  await app.sendFares(tripsAt('09:10:00', 1, { tip: 9 }));
  await app.timer(0);
  await empty(app.stores.cells);
  app.restart();
  // These land on pages of the same names: one late trip, and the old version of the corrected one.
  await app.sendTrips([...tripsAt('08:10:30'), ...tripsAt('09:10:00')]);
  await app.timer();
  await app.timer(40 * DAY);
  await app.json('restore --nightly');
  const trip = await app.json('trip M0,H1,VTS,2013-01-01T09:10:00Z');
  expect(trip).toMatchObject({ state: 'counted', fare: { tip: 9 } });
  await app.closeAll();
  expect(await app.json('verify')).toMatchObject({ windows: { agrees: 3, differs: 0 } });
  await app.timer();
  expect(await app.held()).toMatchObject({ trips: 10, pages: await pageCount(app) });
});

test('cells that were begun anew get a backup of their own, and restore asks which is meant', async () => {
  const app = await backedUpApp();
  await app.timer(0);
  await Promise.all([empty(app.stores.cells), empty(app.stores.state)]);
  app.restart();
  await app.sendTrips(tripsAt('08:10:30'));
  await app.timer();
  await app.timer(40 * DAY);
  const { code, stderr } = await app.cli('restore --nightly');
  expect(code).toBe(2);
  await app.json(['restore', '--nightly', /before that, give --nightly (\S+)\./.exec(stderr)[1]]);
  await app.closeAll();
  expect((await app.summary()).trips).toBe(10);
  await app.timer();
  expect(await app.held()).toMatchObject({ trips: 10 });
});

test('pruned trips and removed letters stay for the retention and no longer, and pruned totals for good', async () => {
  const app = await backedUpApp();
  await app.timer(0);
  const { stdout } = await app.cli('prune --before 2013-01-01T10:00 --yes');
  expect(stdout).toContain('keeps its copies of them for up to 30 days');
  await app.cli('dead-letters remove --reason malformed --yes');
  expect((await app.timer()).filter((kind) => kind === 'windows')).toHaveLength(2);
  expect(await app.held()).toMatchObject({ trips: 2, prunedWindows: 2, deadLetters: 2 });

  await app.timer(28 * DAY);
  expect(await app.restoredCopy('2026-01-01T12:00')).toMatchObject({ trips: 9, prunedWindows: 0 });

  await app.timer(2 * DAY);
  const names = await namesIn(app.backups, '');
  expect(names.filter((name) => name.includes('/pages/'))).toHaveLength(await pageCount(app));
  expect(names.filter((name) => name.includes('malformed'))).toEqual([]);
  expect((await app.cli('restore --nightly 2026-01-01T12:00')).stderr).toContain('the oldest nightly backup');
  const anew = await storedApp({ ...app.env, STORAGE_CONNECTION_STRING: backupAccount.connectionString });
  await anew.json('restore --nightly');
  expect(await anew.results()).toEqual(await app.results());
});

test('a prune during a run starts it again, so that no window lacks both its trips and its totals', async () => {
  shrink({ backupMs: -1, itemsBackedUp: 1 });
  const app = await backedUpApp();
  await app.timer(0);
  await app.json('prune --before 2013-01-01T10:00 --yes');
  CAPS.backupMs = 1;
  await app.timer(600);
  expect(await app.held()).toMatchObject({ trips: 2, prunedWindows: 2 });
});

test('a damaged page is not copied over its good copy, which mends it, and a damaged copy is named', async () => {
  const app = await backedUpApp();
  await app.timer(0);
  await damageFirstPage(app);
  expect(await app.timer()).toEqual([]);
  expect(await app.warning()).toMatch(/page 0 of the cell at .* is damaged/);
  expect((await app.status()).backup.takenAt).toContain('2026-01-01');
  expect(await app.json('restore --nightly --replace-damaged')).toMatchObject({ trips: 9, pagesWritten: 1 });
  expect(await app.timer()).toEqual(['pages']);
  expect(await app.warning()).toBeUndefined();

  const name = (await namesIn(app.backups, '')).find((each) => each.includes('/pages/'));
  const account = await blobService(
    readSettings({ STORAGE_CONNECTION_STRING: backupAccount.connectionString }),
  );
  await account.getContainerClient(`${app.env.TABLE_PREFIX}-backups`).uploadBlockBlob(name, 'x', 1);
  expect((await app.cli('restore --nightly')).stderr).toContain(`${name} is damaged`);
});

test('the status and the metric give its age, which rises when its timer stops, but not before any record', async () => {
  const app = await backedUpApp({ sends: false });
  const record = vi.fn();
  const age = () =>
    recordBackupAge({ ...app.pipeline, telemetry: { record } }).then(() => record.mock.lastCall);
  await app.timer(0);
  await app.timer(3 * DAY);
  expect(await age()).toEqual(['backupageseconds', 0]);
  await sendMorning(app);
  await app.timer(0);
  app.wait(36 * 3600);
  expect(await app.warning()).toBeUndefined();
  app.wait(3600);
  expect(await age()).toEqual(['backupageseconds', 37 * 3600]);
  expect(await app.warning()).toContain('No nightly backup has finished for 37 hours');
});

test.each([
  [['restore'], 'name either a file'],
  [['restore', 'a.gz', '--nightly'], 'name either a file'],
  [['restore', '--nightly'], 'no nightly backup is named'],
])('%j says what is missing', async (args, advice) => {
  expect(await runCli(args)).toMatchObject({ code: 2, stderr: expect.stringContaining(advice) });
});
