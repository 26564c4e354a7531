import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { InputNotes } from '../../../../src/domain/progress/input-notes.js';
import { serve } from '../../../../src/functions/http/serve.js';
import { ROUTES } from '../../../../src/pipeline/query/api/route-names.js';
import { watchUnusual } from '../../../../src/pipeline/status/watch-unusual.js';
import { Batch } from '../../../../src/records/batch.js';
import { Validator } from '../../../../src/records/validate.js';
import { UnmatchedHint } from '../../../../src/trip-files/unmatched-hint.js';
import { LOCATOR, RULES } from '../../../domain/records.js';
import { damageFirstPage } from '../../operations/stored-app.js';
import { bytesOf, testPipeline, tripsAt } from '../../test-pipeline.js';

const CAB = { medallion: 'CANARY1', hackLicense: 'CANARY2', license: 'CANARY2' };

test('no reply, log or metric names a cab, whatever became of its records', async () => {
  const seen = [];
  const see = (...values) => void seen.push(inspect(values, { depth: null, maxStringLength: null }));
  const app = testPipeline({ warn: see, telemetry: { record: see } });
  const at = (time, fields = {}) => tripsAt(time, 1, { ...CAB, ...fields });
  await app.sendTrips([
    ...at('08:10'),
    ...at('08:11'),
    ...at('08:11', { tip: 9 }),
    ...at('08:12', { tip: 1e6 }),
  ]);
  await app.sendRides(['09:10', '09:11', '09:12', '09:13'].flatMap((time) => at(time)));
  await app.sendFares(['10:10', '10:11', '10:12'].flatMap((time) => at(time)));
  await app.send('ride', ['{"medallion":"CANARY1",', '{"medallion":["CANARY1"]}'].map(bytesOf));
  await app.send('fare', ['CANARY1,CANARY2', Array(11).fill('CANARY1').join()].map(bytesOf));
  await app.closeAll();
  await watchUnusual(app.pipeline);

  const boundaries = { locator: LOCATOR, description: '', geojson: async () => ({}) };
  const runtime = async () => ({ pipeline: app.pipeline, boundaries, notes: new InputNotes() });
  const ask = async (route, query = '') => {
    const url = new URL(`http://127.0.0.1/api/${route}?${query}`);
    const answer = await serve(route, { method: 'GET', url }, { runtime, logError: see });
    seen.push(answer.body);
    return answer;
  };
  for (const route of ROUTES) expect((await ask(route)).status, route).toBe(200);
  expect(JSON.parse((await ask('status', 'waiting=1000')).body).waiting.oldest).toHaveLength(8);
  const { next } = JSON.parse((await ask('trips', 'limit=1')).body);
  seen.push(Buffer.from(next, 'base64url').toString());
  expect((await app.status(1)).waiting.oldest[0].key, 'an operator does see it').toContain('CANARY1');

  await damageFirstPage(app);
  await app.sendRides(at('08:10', { miles: 7 })).catch(see);
  for (const route of ROUTES) await ask(route);
  expect(seen.join()).toContain('is damaged');
  expect(seen.filter((text) => /canary/i.test(text))).toEqual([]);
});

test.each(['medallion', 'hackLicense'])(
  'a hint about the %s, which the dashboard shows, gives only its form',
  (part) => {
    const hint = new UnmatchedHint();
    const fields = { ...CAB, vendorId: 'VTS', pickupTime: '2013-01-01T08:10:11' };
    const batch = Batch.of([
      { side: 'ride', fields: { ...fields, tripDistanceInMiles: '1' } },
      { side: 'fare', fields: { ...fields, fareAmount: '5', tipAmount: '1', [part]: '0042.0' } },
    ]);
    hint.see(batch, new Validator(RULES).validate(batch).keyed);
    const side = { read: 1, unmatched: 1 };
    expect(hint.message({ trips: 0, rides: side, fares: side })).toMatch(
      /the first ride has the form "AAAAAA9" and the first fare the form "9999\.9"\.$/,
    );
  },
);
