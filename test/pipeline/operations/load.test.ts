// `load` on stores in memory, where a test can stop it at any write.
import { afterEach, expect, onTestFinished, test } from 'vitest';
import { SAMPLE_FILES } from '../../../generator/sample/foil-rows.js';
import { sampleRecords } from '../../../generator/sample/sample.js';
import { loadBoundaries } from '../../../src/adapters/boundaries/load-boundaries.js';
import { readSettings } from '../../../src/adapters/settings.js';
import { StoreError } from '../../../src/domain/errors.js';
import { CAPS } from '../../../src/pipeline/caps.js';
import { load } from '../../../src/pipeline/operations/load/load.js';
import { planReplace, replace } from '../../../src/pipeline/operations/load/replace.js';
import { findRepublished, whileLoading } from '../../../src/pipeline/operations/load/republished.js';
import { undoReplacement } from '../../../src/pipeline/operations/load/undo.js';
import { voidTrips } from '../../../src/pipeline/operations/load/void-trips.js';
import { submit } from '../../../src/pipeline/operations/dead-letters/submit.js';
import { FIELDS } from '../../../src/records/mapping/fields.js';
import { readInput } from '../../../src/replay/read-input.js';
import { Staging } from '../../../src/replay/staging.js';
import { openTrips } from '../../../src/trip-files/trips.js';
import { toWire } from '../../../generator/wire-message.js';
import { aRide, rideOf, second } from '../../domain/records.js';
import { testPipeline, tripsAt } from '../test-pipeline.js';
import { faresFile, fileOf } from './corrections-suite.js';

const usualCaps = { ...CAPS };
afterEach(() => void Object.assign(CAPS, usualCaps));

async function stage({ pipeline }, paths, { revision = undefined, range = undefined } = {}) {
  const { rules, settings } = pipeline;
  const staged = new Staging(rules, { ...settings, range, heldWords: 2000, onRejection: () => undefined });
  onTestFinished(() => staged.close());
  const input = await openTrips(paths, { revision });
  await readInput(
    staged,
    input,
    () => ({ fields: FIELDS }),
    () => undefined,
  );
  return staged;
}

const filesOf = (trips) => [
  fileOf(
    'rides.jsonl',
    trips.map((trip) => aRide({ ...trip, tip: undefined })),
  ),
  faresFile(trips),
];
const statsOf = async (app) => (await app.ask('stats', 'from=1800-01-01&format=csv&limit=10000')).body;
const tips = async (app) => (await app.rows()).map(({ rides, totalTip }) => [rides, totalTip]);

test('files in any order give what the triggers give, with each page written once', async () => {
  const settings = readSettings({});
  const { locator } = await loadBoundaries(settings.boundaries, {
    settings,
    warn: () => undefined,
  });
  const records = [...sampleRecords({ trips: 1000, tripsPerHour: 1500 })];
  const [loaded, sent] = [0, 1].map(() => testPipeline({ locator, pageCapacity: 16 }));
  const paths = [];
  for (const side of ['ride', 'fare']) {
    const own = records.filter((record) => record.side === side);
    const rows = own.map(({ text }) => text).sort();
    paths.push(fileOf(`${side}.csv`, [SAMPLE_FILES[side].header, ...rows]));
    await sent.send(
      side,
      own.map((record) => toWire(record, settings.zone).body),
    );
  }
  await sent.closeAll();

  CAPS.halvesLoaded = 300;
  await load(loaded.pipeline, await stage(loaded, paths));
  expect(await statsOf(loaded)).toBe(await statsOf(sent));
  const { summary, waiting, deadLetters } = await sent.status(10);
  expect(await loaded.status(10)).toMatchObject({ summary, waiting, deadLetters, pendingSpans: 0 });
  expect(new Set((await loaded.rows('from=1800-01-01')).map(({ revision }) => revision))).toEqual(
    new Set([1]),
  );

  const writes = [];
  const fresh = testPipeline({ locator, pageCapacity: 16 });
  const put = fresh.stores.cells.put.bind(fresh.stores.cells);
  fresh.stores.cells.put = (key, ...rest) => put(key, ...rest, writes.push(key.partition + key.row));
  await load(fresh.pipeline, await stage(fresh, paths));
  expect(writes).toHaveLength(new Set(writes).size);

  // The triggers find each loaded key in its own shard.
  const fares = records.filter(({ side }) => side === 'fare');
  await loaded.send(
    'fare',
    fares.map((record) => toWire(record, settings.zone).body),
  );
  await loaded.closeAll();
  expect((await loaded.status()).summary).toMatchObject({
    trips: 1000,
    fares: { unmatched: summary.fares.unmatched },
  });
});

test('a history that is loaded while events flow moves no watermark, and live windows go on closing', async () => {
  const app = testPipeline();
  await app.sendTrips(tripsAt('12:10:00', 20));
  await app.tick(1);
  const { watermarks } = await app.status();
  const history = [
    ...tripsAt('01:10:00', 3),
    ...tripsAt('02:10:00', 2),
    ...tripsAt('12:20:00'),
    ...tripsAt('23:10:00'),
  ];
  CAPS.slicesLoaded = 1;
  const staged = await stage(app, filesOf(history));
  const [loaded] = await Promise.all([load(app.pipeline, staged), app.sendTrips(tripsAt('12:10:00', 22))]);
  await app.tick(1);
  expect(loaded.windows).toEqual({ published: 2, open: 2 });
  expect(await app.brief()).toEqual([
    '01:00 3 closed 1',
    '02:00 2 closed 1',
    '12:00 23 open 0',
    '23:00 1 open 0',
  ]);
  expect((await app.status()).watermarks.pipeline).toBe(watermarks.pipeline);

  await app.sendTrips(tripsAt('18:10:00', 20));
  await app.tick(1);
  expect((await app.brief()).slice(2)).toEqual(['12:00 23 closed 1', '18:00 20 open 0', '23:00 1 open 0']);
  expect(await app.status()).toMatchObject({
    summary: { trips: 49, rides: { read: 69, repeated: 20 } },
    warnings: [],
  });
});

const RANGE = { start: second('2013-01-01T08:12Z'), end: second('2013-01-01T11:00Z') };

async function replaceWith(app, paths, revision, sides = ['ride', 'fare']) {
  const replacement = { staged: await stage(app, paths, { range: RANGE }), range: RANGE, revision, sides };
  const changes = await planReplace(app.pipeline, replacement);
  await replace(app.pipeline, replacement);
  return changes;
}

const OLD = [
  ...tripsAt('08:10:00'),
  ...tripsAt('08:13:00', 3),
  ...tripsAt('10:10:00', 2),
  ...tripsAt('11:00:00'),
];
const NEW = [...tripsAt('08:13:00', 1, { tip: 1 }), OLD[2], ...tripsAt('09:10:00', 1, { tip: 5 })];
const OLD_TIPS = [
  [4, 12],
  [2, 6],
  [1, 3],
];

test.each([
  [
    'load',
    async (app) => load(app.pipeline, await stage(app, filesOf(NEW), { revision: '4' })),
    [
      [4, 10],
      [1, 5],
      [2, 6],
      [1, 3],
    ],
  ],
  [
    'replacement',
    (app) => replaceWith(app, filesOf(NEW), 4),
    [
      [3, 7],
      [1, 5],
      [1, 3],
    ],
  ],
  [
    'replacement by edits',
    (app) => replaceWith(app, filesOf(NEW), 'next'),
    [
      [3, 7],
      [1, 5],
      [1, 3],
    ],
  ],
  [
    'void',
    (app) =>
      voidTrips(
        app.pipeline,
        [OLD[0], OLD[4]].map((trip) => rideOf(trip).key),
        'next',
      ),
    [
      [3, 9],
      [1, 3],
      [1, 3],
    ],
  ],
  ['step back', (app) => undoReplacement(app.pipeline, 1, false), OLD_TIPS],
])(
  'a %s that dies at any write is finished by running it again, and the sum balances',
  async (name, run, wanted) => {
    Object.assign(CAPS, { slicesLoaded: 1, halvesLoaded: 1 });
    let died = true;
    for (let last = 0; died; last++) {
      const app = testPipeline({ pageCapacity: 2, env: { SHARD_COUNT: '1' } });
      await app.sendTrips(OLD);
      await app.closeAll();
      if (name === 'step back') await replaceWith(app, filesOf(NEW), 'next');
      let left = last;
      const writes = {
        cells: ['put'],
        state: ['put', 'overwrite', 'remove'],
        results: ['replaceWindow', 'putStats'],
      };
      for (const [name, methods] of Object.entries(writes)) {
        for (const method of methods) {
          const write = app.stores[name][method].bind(app.stores[name]);
          app.stores[name][method] = (...args) =>
            left-- > 0 ? write(...args) : Promise.reject(new StoreError('killed'));
        }
      }
      died = await run(app).then(
        () => false,
        (error) => error.message === 'killed' || Promise.reject(error),
      );
      left = Infinity;
      await run(app);
      const { summary, pendingSpans } = await app.status();
      expect([await tips(app), summary.rides.untallied, summary.fares.untallied, pendingSpans]).toEqual([
        wanted,
        undefined,
        undefined,
        0,
      ]);
      expect(died || last > (name === 'void' ? 5 : 10)).toBe(true);
      if (!name.startsWith('replacement')) continue;
      await undoReplacement(app.pipeline, 1, false);
      expect(await tips(app)).toEqual(OLD_TIPS);
    }
  },
);

test("a replacement keeps to its range, overrides the files' revisions, and must exceed those stored", async () => {
  const app = testPipeline();
  await app.sendTrips(OLD);
  await app.sendRides([
    { ...OLD[3], revision: 9 },
    { ...OLD[6], revision: 99 },
  ]);
  await expect(replaceWith(app, filesOf(NEW), 9)).rejects.toThrow('Give a --revision above 9');
  const [rides, fares] = filesOf(NEW);
  const lower = fileOf('more.jsonl', [
    aRide({ ...NEW[2], tip: undefined, revision: 500, tripDistanceInMiles: 1 }),
  ]);
  expect(await replaceWith(app, [rides, lower, fares], 10)).toEqual({
    added: 1,
    changed: 1,
    unchanged: 1,
    voided: 3,
    unmatched: 0,
    strays: 0,
  });
  expect((await app.rows())[1]).toMatchObject({ totalMiles: 1 });
  await expect(replaceWith(app, filesOf(OLD), 10)).rejects.toThrow('above 10');

  await app.sendTrips(tripsAt('10:20:00'));
  await app.sendRides([{ ...NEW[2], revision: 11, tripDistanceInMiles: 4 }]);
  await app.closeAll();
  expect(await tips(app)).toEqual([
    [3, 7],
    [1, 5],
    [1, 3],
    [1, 3],
  ]);
  expect((await app.rows())[1]).toMatchObject({ totalMiles: 4 });
});

test('a replacement voids a half that its files have lost, but not a side that they do not hold', async () => {
  const app = testPipeline();
  const trips = tripsAt('09:10:00', 3);
  await app.sendTrips(trips);
  await replaceWith(app, [faresFile(trips.slice(0, 2))], 1, ['fare']);
  expect(await tips(app)).toEqual([[2, 6]]);
  await replaceWith(app, filesOf([trips[0], { ...trips[1], tip: 'ERR' }]), 2);
  expect(await tips(app)).toEqual([[1, 3]]);
});

test('a replacement tells of trips by whether they count before it and after', async () => {
  const app = testPipeline();
  const [kept, spoiled, half] = tripsAt('09:10:00', 3);
  await app.sendTrips([kept, spoiled]);
  const flawed = filesOf([kept, { ...spoiled, tip: 'ERR' }, { ...half, tip: 'ERR' }]);
  const none = { added: 0, changed: 0, unchanged: 0, voided: 0, unmatched: 0, strays: 0 };
  expect(await replaceWith(app, flawed, 1)).toEqual({ ...none, unchanged: 1, voided: 1, unmatched: 2 });
  expect(await replaceWith(app, flawed, 2)).toEqual({ ...none, unchanged: 1, unmatched: 2 });
  const mended = faresFile([{ ...kept, tip: 1 }, spoiled, half]);
  expect(await replaceWith(app, [mended], 3, ['fare'])).toEqual({ ...none, changed: 1, added: 2 });
  expect(await tips(app)).toEqual([[3, 7]]);
});

test("a rejected row's letter has its revision, and can be mended and submitted", async () => {
  const app = testPipeline();
  await app.sendTrips(tripsAt('09:10:00'));
  await load(
    app.pipeline,
    await stage(app, [faresFile(tripsAt('09:10:00', 1, { tip: 'ERR' }))], { revision: '1' }),
  );
  const [letter] = await app.letters();
  await submit(
    app.pipeline,
    [{ letter: { id: 'x', ...letter }, body: Buffer.from(letter.body.replace('ERR', '1')) }],
    false,
  );
  await app.closeAll();
  expect(await tips(app)).toEqual([[1, 1]]);
});

test("a sender's next revision stands over a replacement, and over the step back from it", async () => {
  const app = testPipeline();
  const trips = tripsAt('09:10:00', 3);
  await app.sendTrips(trips);
  await replaceWith(app, filesOf(trips.map((trip) => ({ ...trip, tip: 1 }))), 'next');
  await app.sendTrips(trips);
  await load(app.pipeline, await stage(app, [faresFile([{ ...trips[0], tip: 0.5 }])], { revision: '1' }));
  expect(await tips(app)).toEqual([[3, 2.5]]);
  await voidTrips(app.pipeline, [rideOf(trips[1]).key], 'next');
  expect(await undoReplacement(app.pipeline, 1, false)).toMatchObject({ restored: 1, kept: 2 });
  expect([await tips(app), await app.letters()]).toEqual([[[2, 3.5]], []]);
});

test('only the last ten replacements are kept, and one that changes nothing is not among them', async () => {
  const app = testPipeline();
  for (const tip of [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 11])
    await replaceWith(app, filesOf(tripsAt('09:10:00', 1, { tip })), 'next');
  await expect(undoReplacement(app.pipeline, 1, true)).rejects.toThrow('These can be undone: 2 (');
  for (let number = 11; number > 1; number--) await undoReplacement(app.pipeline, number, false);
  expect(await tips(app)).toEqual([[1, 1]]);
});

test('a file that is partly stored because its load died is not taken for a new edition', async () => {
  const app = testPipeline();
  await app.sendTrips(OLD.slice(1));
  const staged = await stage(app, filesOf(OLD));
  const overlap = () => findRepublished(app.pipeline, staged, new Set([0]));
  expect(await overlap()).toEqual({ file: 0, stored: 6, added: 1 });
  await expect(
    whileLoading(app.pipeline, staged, () => Promise.reject(new Error('killed'))),
  ).rejects.toThrow();
  expect(await overlap()).toBeUndefined();
});
