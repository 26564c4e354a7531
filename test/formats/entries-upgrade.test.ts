// test/fixtures/v3-entries has pages of entries at version 1, when they formed a tree with no chains. It never changes.
//
//   08:10   the rides t0 to t19. The fares t14 to t23 have come
//   09:10   two identical rows with no id, one of which the trip `a` has voided
import { expect, test } from 'vitest';
import { ingestPost } from '../../src/pipeline/ingest/ingest.js';
import { bytesOf, testPipeline } from '../pipeline/test-pipeline.js';
import { fixture } from './open-fixture.js';

const idsOf = (count) => Array.from({ length: count }, (_, at) => `t${at}`);
const rides = (count, more = {}) =>
  idsOf(count).map((trip_id) => ({
    trip_id,
    pickup_datetime: '2013-01-01 08:10:00',
    trip_distance: 2,
    ...more,
  }));
const fares = (count) => idsOf(count).map((trip_id) => ({ trip_id, fare_amount: 10, tip_amount: 1 }));

async function open() {
  const app = testPipeline({ pageCapacity: 4, env: { SHARD_COUNT: '1' } });
  for (const [name, entities] of Object.entries(fixture('tables', 'test/fixtures/v3-entries')))
    for (const entity of entities)
      await app.stores[name].overwrite(entity, Buffer.from(entity.data, 'base64'));
  /** Each window's hour and rides, after a post. */
  return async (records) => {
    await ingestPost(app.pipeline, bytesOf(JSON.stringify(records)));
    await app.closeAll();
    return (await app.rows('from=1800-01-01')).map((row) => `${row.windowStart.slice(11, 13)} ${row.rides}`);
  };
}

test('ids on pages of version 1 are joined and moved, among new ones', async () => {
  const post = await open();
  expect(await post(rides(24))).toEqual(['08 10', '09 2']);
  expect(await post(fares(200))).toEqual(['08 24', '09 2']);
  const moved = rides(200, { pickup_datetime: '2013-01-05 10:10:00', revision: 1 });
  expect(await post(moved)).toEqual(['09 2', '10 200']);
});

test('a trip that has voided its row takes no second one when it comes again', async () => {
  const post = await open();
  const trip = { pickup_datetime: '2013-01-01 09:10:00', trip_distance: 3, fare_amount: 10, tip_amount: 2 };
  for (const trip_id of ['a', 'b', 'a']) expect(await post([{ trip_id, ...trip }])).toEqual(['08 6', '09 2']);
});
