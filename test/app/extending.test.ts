import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetReadObjects } from 'hyparquet';
import { expect, test, vi } from 'vitest';
import { toParquet } from '../../src/adapters/export/parquet.js';
import { ALL_TIME } from '../../src/domain/time/time.js';
import { FARE_MESSAGE, RIDE_MESSAGE } from '../../src/domain/trip/fields.js';
import { openApiDocument } from '../../src/pipeline/query/api/openapi.js';
import { storedWindows } from '../../src/pipeline/query/stored-windows.js';
import { openTrips } from '../../src/trip-files/trips.js';
import { WOODSIDE } from '../domain/records.js';
import { testPipeline, tripsAt } from '../pipeline/test-pipeline.js';
import { scratchFolder } from '../support/cli.js';

// The table of measures, as it is with the entry that the docs tell a reader to add.
vi.mock('../../src/domain/totals/measures.js', async (original) => {
  const { runInNewContext } = await import('node:vm');
  const docs = (await import('node:fs')).readFileSync('docs/extending.md', 'utf8');
  const [, entry] = /```ts\n(.*?)```/s.exec(docs);
  const added = runInNewContext(`({${entry}})`, { ...(await import('../../src/domain/totals/formulas.js')) });
  return { MEASURES: { ...(await original()).MEASURES, ...added } };
});

test('one entry gives a new sum to CSV, JSON, sorting, OpenAPI and Parquet', async () => {
  const app = testPipeline();
  await app.sendTrips([...tripsAt('08:10', 1), ...tripsAt('08:20', 3, { pickupLon: WOODSIDE })]);
  await app.closeAll();

  expect((await app.ask('ranking', 'sort=total_paid&columns=total_paid&format=csv')).body).toBe(
    "rank,neighborhood,total_paid\n1,Woodside,42.00\n2,Hell's Kitchen/Clinton,14.00\n",
  );
  expect(await app.rows()).toMatchObject([{ totalPaid: 14 }, { totalPaid: 42 }]);
  expect(JSON.stringify(openApiDocument())).toContain('The sum of what riders paid');

  const source = storedWindows(app.pipeline);
  const windows = await source.read(await source.list(ALL_TIME, 10, 'oldest'), false);
  const file = toParquet({ date: '2013-01-01', signature: '', windows, names: source.names }).buffer;
  expect(await parquetReadObjects({ file })).toMatchObject([{ total_paid: 14 }, { total_paid: 42 }]);
});

test('every field of the messages is read from a file that has its column', async () => {
  const names = [...new Set([...Object.keys(RIDE_MESSAGE), ...Object.keys(FARE_MESSAGE)])];
  const path = join(scratchFolder(), 'trips.csv');
  writeFileSync(
    path,
    `${names}\n${names.map((name) => (name.endsWith('Time') ? '2013-01-01 08:10:00' : '1'))}\n`,
  );
  const input = await openTrips([path], {});
  const records = [];
  for await (const batch of input.records()) records.push(...batch);
  await input.close();
  const filled = ({ fields }) =>
    Object.keys(fields)
      .filter((name) => fields[name])
      .sort();
  expect(records.map(filled)).toEqual([RIDE_MESSAGE, FARE_MESSAGE].map((table) => Object.keys(table).sort()));
});
