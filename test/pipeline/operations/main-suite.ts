// The operations that depend on where results are kept. They run on Table Storage and on Cassandra.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { totalsWith } from '../../domain/sums.js';
import { readMarkers, clearMarker } from '../../../src/pipeline/stored/markers.js';
import { second } from '../../domain/records.js';
import { tripsAt } from '../test-pipeline.js';
import { scratchFolder } from '../../support/cli.js';
import { sendMorning, storedApp } from './stored-app.js';

const NINE = { start: second('2013-01-01T09:00Z'), end: second('2013-01-01T10:00Z') };

/** `freshEnv` names empty stores. `freshResults` gives the flag and the setting that name empty results. */
export function mainSuite(freshEnv, freshResults) {
  test('verify finds a missed change and a wrong copy, within its range, and repairs both', async () => {
    const app = await sendMorning(await storedApp(freshEnv()));
    await app.sendTrips(tripsAt('08:15:00'));
    expect((await app.json('verify')).windows).toMatchObject({ agrees: 2, waiting: 1, differs: 0 });
    for (const marker of await readMarkers(app.pipeline)) await clearMarker(app.pipeline, marker);
    const wrong = {
      neighborhood: "Hell's Kitchen/Clinton",
      totals: totalsWith({ rides: 99 }),
      revision: 7,
    };
    await app.stores.results.putStats(NINE, [wrong]);

    const found = await app.cli('verify --from 2013-01-01T09:00');
    expect([found.code, found.stdout]).toEqual([
      1,
      "2013-01-01T09:00:00Z  differs: neighborhoodstats is missing or wrong for Hell's Kitchen/Clinton\n" +
        '2 windows: 1 as in the cells, 1 different.\n',
    ]);
    expect(found.stderr).toContain('Add --repair');
    expect((await app.json('verify --repair')).faults).toMatchObject([
      {
        windowStart: '2013-01-01T08:00:00Z',
        state: 'repaired',
        why: expect.stringMatching(/4 trips.*5 trips/),
      },
      { windowStart: '2013-01-01T09:00:00Z', state: 'repaired' },
    ]);
    expect(await app.stores.results.readStats([wrong.neighborhood], NINE)).toMatchObject([{ rides: 3 }]);
    expect((await app.brief())[0]).toBe('08:00 4 closed 2');
    expect((await app.cli('verify')).stdout).toBe('3 windows: 3 as in the cells.\n');
  });

  test('prune needs --yes, keeps the totals, and makes later records dead letters; a backup keeps all that', async () => {
    const app = await sendMorning(await storedApp(freshEnv()));
    const before = await app.results();
    const plan = await app.json('prune --before 2013-01-01T09:30');
    expect(plan).toMatchObject({
      done: false,
      before: '2013-01-01T09:00:00Z',
      windows: 1,
      trips: 4,
      waitingRides: 1,
    });
    expect((await app.status()).prunedBefore).toBeNull();
    expect(await app.json('prune --before 2013-01-01T09:30 --yes')).toEqual({ ...plan, done: true });

    await app.sendTrips(tripsAt('08:10:00'));
    await app.closeAll();
    expect(await app.results()).toEqual(before);
    expect(await app.json('trip M0,H1,VTS,2013-01-01T08:10:00')).toMatchObject({
      state: 'pruned',
      deadLetters: [
        { reason: 'pruned', side: 'ride' },
        { reason: 'pruned', side: 'fare' },
      ],
    });
    expect(await app.summary()).toMatchObject({ trips: 9, rides: { read: 11, pruned: 2, repeated: 0 } });

    const file = join(scratchFolder(), 'backup.gz');
    expect(await app.json(['backup', file])).toMatchObject({ trips: 5, prunedWindows: 1, deadLetters: 4 });
    const copy = await storedApp(freshEnv());
    await copy.json(['restore', file]);
    expect(await copy.results()).toEqual(before);
    expect(await copy.status()).toMatchObject({
      summary: await app.summary(),
      prunedBefore: '2013-01-01T09:00:00Z',
      warnings: [],
    });
    expect(await copy.letters()).toEqual(await app.letters());
  });

  test("the runbook's change of window misses no record that comes during it", async () => {
    const app = await sendMorning(await storedApp(freshEnv()));
    const [flag, setting, name] = freshResults();
    const refused = await app.cli('refold --window 15m');
    expect([refused.code, refused.stderr]).toEqual([2, expect.stringContaining('name new results tables')]);
    const first = await app.json(['refold', '--window', '15m', flag, name]);
    expect(first.windows).toEqual({ published: 5, unchanged: 0, open: 0, ahead: 0 });

    const late = [...tripsAt('08:11:00'), ...tripsAt('11:05:00')];
    await app.sendTrips(late);
    await app.closeAll();
    expect(await app.brief()).toEqual([
      '08:00 4 closed 2',
      '08:00 1 closed 2',
      '09:00 3 closed 1',
      '10:00 2 closed 1',
      '11:00 1 closed 1',
    ]);

    const switched = await storedApp({ ...app.env, WINDOW_INTERVAL: '15m', [setting]: name });
    // The slice from 08:10 lies in two of the new windows.
    expect((await switched.json('refold')).windows).toEqual({
      published: 3,
      unchanged: 3,
      open: 0,
      ahead: 0,
    });
    expect(await switched.brief()).toEqual([
      '08:00 4 closed 2',
      '08:30 1 closed 1',
      '09:00 3 closed 1',
      '10:45 2 closed 1',
      '11:00 1 closed 1',
    ]);
    expect(await switched.summary()).toEqual(await app.summary());
    expect((await switched.json('verify')).windows).toMatchObject({ agrees: 6, differs: 0 });
  });
}
