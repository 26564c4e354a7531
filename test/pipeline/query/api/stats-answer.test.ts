import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SLOTS } from '../../../../src/domain/totals/sums.js';
import { Totals } from '../../../../src/domain/totals/totals.js';
import { headStart, respond } from '../../../../src/functions/http/respond.js';
import { problemAnswer } from '../../../../src/pipeline/query/api/answer.js';
import { toJson } from '../../../../src/pipeline/query/api/json.js';
import { ask } from '../../../../src/pipeline/query/api/questions.js';
import { statsAnswer } from '../../../../src/pipeline/query/api/stats-answer.js';
import { SEEDED } from '../../../domain/records.js';
import { aTrip, memorySource } from './memory-source.js';

async function expectSameBytes(unlabeled, question) {
  const source = { ...unlabeled, label: 'a label' };
  const { parts, body, release } = await statsAnswer(source, question);
  const general = toJson({ ...(await ask(source, 'stats', question)), label: 'a label' });
  expect(Buffer.concat(parts).toString()).toBe(general);
  expect(body).toBe(general);
  const count = parts.length;
  // The next page is written over this one's bytes.
  release();
  return count;
}

test('statistics are written exactly as the general writer would write them', async () => {
  const sum = fc.oneof(
    {
      weight: 20,
      arbitrary: fc.tuple(fc.maxSafeInteger(), fc.nat(16)).map(([n, digits]) => n % 10 ** digits),
    },
    { weight: 1, arbitrary: fc.constantFrom(NaN, -0) },
  );
  const sums = fc.array(sum, { minLength: SLOTS, maxLength: SLOTS });
  const name = fc.oneof(fc.string({ unit: 'binary', maxLength: 40 }), fc.constant('\u202e\u009b\u007f"'));
  const question = fc.constantFrom(
    {},
    { limit: 1 },
    { columns: 'totalTip,rides' },
    { state: 'open' },
    { tz: 'Asia/Tokyo' },
  );
  async function check(first, second, odd, asked) {
    const source = memorySource([aTrip('2013-01-01T08:10Z')], { names: [odd, 'Unknown'] });
    for (const window of source.windows.values())
      window.pickups = new Map([first, second].map((own, place) => [place, new Totals(own)]));
    await expectSameBytes(source, { from: '2013-01-01', ...asked });
  }
  await fc.assert(fc.asyncProperty(sums, sums, name, question, check), SEEDED);
});

test.each([{}, { by: 'all' }, { window: '3h', hop: '1h' }])(
  'so is a page of several parts, with %o',
  async (asked) => {
    const trips = Array.from({ length: 999 }, (_, hour) => aTrip(hour * 3600, { tip: hour }));
    const source = memorySource(trips, { names: ['Ñ 🚕', 'Unknown'] });
    expect(await expectSameBytes(source, { from: '1970-01-01', ...asked })).toBeGreaterThan(1);
  },
);

test.each([
  ['br', brotliDecompressSync],
  ['gzip', gunzipSync],
])(
  'a long page is whole in %s when its first parts were compressed early, and no part of a failure',
  async (name, decode) => {
    const source = memorySource(Array.from({ length: 3000 }, (_, hour) => aTrip(hour * 3600, { tip: hour })));
    const asked = {
      url: new URL('http://localhost/'),
      header: (wanted) => (wanted === 'accept-encoding' ? name : null),
    };
    async function sent(instead = undefined) {
      const start = headStart(asked);
      const page = await statsAnswer(source, { from: '1970-01-01', limit: 3000 }, start.take);
      expect(start.begun.taken).toBeGreaterThan(1);
      const expected = (instead ?? page).body;
      const { body } = await respond(instead ?? page, asked, undefined, start.begun);
      expect(decode(body).toString()).toBe(expected);
    }
    await Promise.all([sent(), sent()]);
    await sent(problemAnswer(503, 'down '.repeat(300)));
  },
);
