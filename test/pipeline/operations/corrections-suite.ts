// Voids and revisions, through the commands and into the results. These run on Table Storage and on Cassandra.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetMetadata } from 'hyparquet';
import { expect, test } from 'vitest';
import { FARE_COLUMNS, fareRow, NAMES, second, WOODSIDE } from '../../domain/records.js';
import { tripsAt } from '../test-pipeline.js';
import { scratchFolder } from '../../support/cli.js';
import { empty, storedApp } from './stored-app.js';

export const keyAt = (time, cab = 0) => `M${cab},H1,VTS,2013-01-01T${time}Z`;

export function fileOf(name, lines) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, `${lines.join('\n')}\n`);
  return path;
}

export const faresFile = (trips) => fileOf('fares.csv', [FARE_COLUMNS, ...trips.map(fareRow)]);

const DAY = { start: second('2013-01-01T00:00Z'), end: second('2013-01-02T00:00Z') };

/** The rows of `neighborhoodstats`, as `H 3 9` for a neighborhood's initial, its rides and its tips. */
const copies = async (app) =>
  (await app.stores.results.readStats(NAMES, DAY))
    .map(({ neighborhood, rides, totalTip }) => `${neighborhood[0]} ${rides} ${totalTip}`)
    .sort();

/** `freshEnv` names empty stores. */
export function correctionsSuite(freshEnv) {
  test('a window is voided whole, a void is undone, a trip moves, and a void comes before its trip', async () => {
    const app = await storedApp(freshEnv());
    const folder = scratchFolder();
    const exportedRows = async () => {
      expect(await app.cli(['export', '--out', folder])).toMatchObject({ code: 0 });
      const file = new Uint8Array(readFileSync(join(folder, 'stats/date=2013-01-01/stats.parquet')));
      return Number(parquetMetadata(file.buffer).num_rows);
    };
    await app.sendTrips(tripsAt('08:10:00', 2));
    await app.closeAll();
    expect([await copies(app), await exportedRows()]).toEqual([['H 2 6'], 1]);

    const keys = [keyAt('08:10:00', 0), keyAt('08:10:00', 1), keyAt('09:10:00')];
    const { trips } = await app.json(['void', ...keys, '--revision', '1']);
    expect(trips.map(({ state }) => state)).toEqual(['voided', 'voided', 'unseen']);
    await app.sendTrips(tripsAt('09:10:00'));
    await app.closeAll();
    expect([await app.rows(), await copies(app), await exportedRows()]).toEqual([[], ['H 0 0'], 0]);
    const side = { read: 6, unmatched: 0, voided: 3, repeated: 3, malformed: 0, implausible: 0 };
    expect(await app.summary()).toEqual({ trips: 0, rides: side, fares: side });
    expect((await app.json('verify')).windows).toMatchObject({ agrees: 2, differs: 0 });

    const [trip] = tripsAt('08:10:00');
    await app.sendRides([{ ...trip, revision: 2 }]);
    await app.json(['load', faresFile([trip]), '--revision', '2']);
    expect([await app.brief(), await copies(app)]).toEqual([['08:00 1 closed 3'], ['H 1 3']]);

    await app.sendRides([{ ...trip, revision: 3, pickupLon: WOODSIDE }]);
    await app.closeAll();
    expect([await copies(app), await exportedRows()]).toEqual([['H 0 0', 'W 1 3'], 1]);
    expect(await app.letters()).toEqual([]);
  });

  test('a backup from before a correction leaves the corrected total, and a prune keeps it', async () => {
    const app = await storedApp(freshEnv());
    const [before, after] = ['before.gz', 'after.gz'].map((name) => join(scratchFolder(), name));
    await app.sendTrips(tripsAt('08:10:00', 3, { tip: 21.6 }));
    await app.closeAll();
    await app.json(['backup', before]);
    await app.json(['load', faresFile(tripsAt('08:10:00', 2, { tip: 2 })), '--revision', 'now']);
    await app.json(['void', keyAt('08:10:00', 2)]);
    await app.json(['backup', after]);
    const corrected = await app.results();
    expect(await copies(app)).toEqual(['H 2 4']);

    await empty(app.stores.cells);
    expect((await app.json(['restore', before])).windows).toMatchObject({ published: 0, ahead: 1 });
    await app.sendTrips(tripsAt('08:10:00', 3, { tip: 21.6 }));
    await app.closeAll();
    expect(await app.results()).toEqual(corrected);
    expect((await app.cli('verify')).code).toBe(1);

    await app.json(['restore', after]);
    expect((await app.json('verify')).windows).toMatchObject({ agrees: 1, differs: 0 });
    await app.json('prune --before 2013-01-02 --yes');
    expect([await app.results(), await app.letters()]).toEqual([corrected, []]);
    const { trips, rides, fares } = await app.summary();
    expect([trips, rides.voided, fares.voided, fares.untallied]).toEqual([2, 1, 1, undefined]);
  });
}
