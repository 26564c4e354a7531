// test/fixtures/v1 is all that one small pipeline stored, in version 1 of every format. Each later
// release must open it, so it never changes. It has these trips of one cab on 1 January 2013:
//
//   07:10                  pruned
//   08:10, 08:11, 08:12    closed, in a cell of two pages; the first had its tip raised afterwards
//   08:30                  a ride that waits for its fare
//   09:10                  open
import { describe, expect, test } from 'vitest';
import { FormatError } from '../../src/domain/errors.js';
import { deadLetterName } from '../../src/domain/dead-letters/letters.js';
import { ALL_TIME } from '../../src/domain/time/time.js';
import { readNote } from '../../src/local/data-folder/note.js';
import { enqueuedTimeOf } from '../../src/local/feed-identity.js';
import { scanPages } from '../../src/pipeline/stored/cells.js';
import { scanLedger } from '../../src/pipeline/stored/ledger.js';
import { readManifest } from '../../src/pipeline/stored/manifest.js';
import { pinnedManifest } from '../../src/pipeline/stored/results-pin.js';
import { second } from '../domain/records.js';
import { testPipeline, tripsAt } from '../pipeline/test-pipeline.js';
import { useAzurite } from '../support/azurite.js';
import { fixture, openFixture, V1 } from './open-fixture.js';

const HELLS = "Hell's Kitchen/Clinton";
const azurite = useAzurite();

let opened;
/** For the tests that leave it as it is. */
const shared = () => (opened ??= openFixture(azurite));

describe('version 1 of', () => {
  test('totals, the ledger, live counters and markers give the windows', async () => {
    const app = await shared();
    expect((await app.ask('stats', 'format=csv')).body.split('\n').slice(1, -1)).toEqual([
      `2013-01-01T07:00:00Z,2013-01-01T08:00:00Z,${HELLS},1,10.00,3.00,2.00,10.0000,3.0000,1.5000,1.5000`,
      '2013-01-01T08:00:00Z,2013-01-01T09:00:00Z,Astoria,1,-4.50,0.00,0.00,-4.5000,0.0000,,',
      `2013-01-01T08:00:00Z,2013-01-01T09:00:00Z,${HELLS},2,18.50,2.25,3.90,9.2500,1.1250,0.5769,1.1842`,
      `2013-01-01T09:00:00Z,2013-01-01T10:00:00Z,${HELLS},1,10.00,3.00,2.00,10.0000,3.0000,1.5000,1.5000`,
    ]);
    expect(await app.brief()).toEqual([
      '07:00 1 closed 1',
      '08:00 1 closed 2',
      '08:00 2 closed 2',
      '09:00 1 open 0',
    ]);
    expect((await scanLedger(app.pipeline, ALL_TIME).next()).value).toMatchObject([
      { start: second('2013-01-01T07:00Z'), version: 2, revision: 1, final: true, trips: 1 },
      {
        start: second('2013-01-01T08:00Z'),
        version: 2,
        revision: 2,
        final: false,
        trips: 3,
        waitingRides: 1,
      },
    ]);
  });

  test('details give drop-offs and routes', async () => {
    const app = await shared();
    expect((await app.ask('routes', 'format=csv')).body).toBe(
      `pickup,dropoff,rides\n${HELLS},Astoria,3\nAstoria,${HELLS},1\n`,
    );
    expect(JSON.parse((await app.ask('ranking', 'by=dropoff&neighborhood=Astoria')).body).rows).toMatchObject(
      [{ rides: 3, totalFare: 28.5, totalTip: 5.25, totalMiles: 5.9 }],
    );
  });

  test('the copies for neighborhoodstats keep their revisions', async () => {
    const hour = { start: second('2013-01-01T08:00Z'), end: second('2013-01-01T09:00Z') };
    const rows = await (await shared()).stores.results.readStats(['Astoria', HELLS], hour);
    expect(rows).toMatchObject([
      { neighborhood: 'Astoria', rides: 1, totalFare: -4.5, revision: 1 },
      { neighborhood: HELLS, rides: 2, totalTip: 2.25, totalMiles: 3.9, revision: 2 },
    ]);
  });

  test('pages keep their version, seal and trips', async () => {
    const pages = [];
    for await (const { number, page } of scanPages((await shared()).pipeline, ALL_TIME))
      pages.push([number, page.version, page.sealed, page.trips.size]);
    expect(pages).toEqual([
      [0, 3, true, 2],
      [1, 2, false, 1],
      [0, 1, false, 1],
      [0, 2, false, 1],
    ]);
  });

  test('positions and the last tick give the status', async () => {
    expect(await (await shared()).status(1)).toMatchObject({
      summary: {
        trips: 5,
        rides: { read: 6, unmatched: 1, repeated: 0, malformed: 0 },
        fares: { read: 7, unmatched: 0, repeated: 1, malformed: 1 },
      },
      watermarks: { pipeline: '2013-01-01T08:08:00Z', at: '2026-01-01T00:04:32Z' },
      partitions: [
        { side: 'ride', lastSequenceNumber: 5, clock: '2013-01-01T08:11:00Z', lag: 0 },
        { side: 'fare', lastSequenceNumber: 6, clock: '2013-01-01T08:11:00Z', lag: 0 },
      ],
      waiting: { oldest: [{ side: 'ride', key: "É#1?/',H1,VTS,2013-01-01T08:30:00Z" }] },
      pendingSpans: 1,
      warnings: [],
    });
  });

  test('the manifest and the pin agree with the default settings', async () => {
    const { pipeline } = await shared();
    const id = '2026-01-01T00:00:00.000Z';
    const edge = second('2013-01-01T08:00Z');
    expect(await readManifest(pipeline)).toMatchObject({ id, prunedBefore: edge, prunedThrough: edge });
    expect(await pinnedManifest(pipeline)).toBe(id);
  });

  test('dead letters keep their bodies, and would get the same names', async () => {
    const letters = await (await shared()).letters();
    expect(letters).toMatchObject([
      { reason: 'conflict', key: 'M1,H1,VTS,2013-01-01T08:10:00Z', body: expect.stringContaining(':1.8,') },
      { reason: 'malformed', side: 'fare', encoding: 'base64', body: 'wyg=' },
    ]);
    expect(letters.map(deadLetterName)).toEqual(Object.keys(fixture('dead-letters')));
  });

  test("a data folder's note and a feed's note are read", async () => {
    expect(readNote(V1).settings).toEqual({ WINDOW_INTERVAL: '1h', TIME_ZONE: 'UTC' });
    expect(await enqueuedTimeOf((await shared()).pipeline, [], 'sample')).toBe(
      Date.parse('2026-01-01T00:04:32Z'),
    );
  });
});

test('this release goes on from the fixture: its records are repeats, and its waiting ride is joined', async () => {
  const app = await openFixture(azurite);
  await app.sendRides(
    tripsAt('08:12', 1, { medallion: 'M1', tripDistanceInMiles: 0, pickupLon: 0, dropoffLon: 1 }),
  );
  await app.sendFares(tripsAt('08:30', 1, { medallion: "É#1?/'" }));
  await app.closeAll();
  expect(await app.brief()).toEqual([
    '07:00 1 closed 1',
    '08:00 0 closed 3',
    '08:00 3 closed 3',
    '09:00 1 closed 1',
  ]);
  expect((await app.status()).summary.rides).toMatchObject({ read: 7, unmatched: 0, repeated: 1 });
});

describe.each([
  ['the manifest', { partition: 'manifest', row: 'manifest' }, { prunedBefore: '2013' }],
  ['the position ride-0', { partition: 'positions', row: 'ride-0' }, { read: '6' }],
  ["the timer's last tick", { partition: 'tick', row: 'last' }, { watermarks: undefined }],
])('%s', (name, key, wrong) => {
  const { d0 } = fixture('tables').tipstreamstate.find(({ rowKey }) => rowKey === key.row);
  const text = atob(d0);
  const changed = (members) => JSON.stringify({ ...JSON.parse(text), ...members });

  test.each([
    ['cut short', text.slice(0, -1), 'is damaged'],
    ['emptied', 'null', 'is damaged'],
    ['with a wrong member', changed(wrong), 'is damaged'],
    ['with no version to go by', changed({ version: 'two' }), 'is damaged'],
    ['of a newer version', changed({ version: 3 }), 'has format version 3'],
  ])('%s is an error that names it', async (_, stored, why) => {
    const app = testPipeline();
    await app.stores.state.overwrite(key, Buffer.from(stored));
    const error = await app.status().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(FormatError);
    expect(error.message).toContain(`${name} ${why}`);
  });
});
