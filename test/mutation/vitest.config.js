// The tests that a mutant must fail. They run in this order, quickest first, until one does.
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const QUICK = [
  'test/pipeline/orders',
  'test/pipeline/close/closing',
  'test/pipeline/safeguards',
  'test/pipeline/status/status',
  'test/domain/',
  'test/formats/codecs',
  'test/records/messages.property',
  'test/pipeline/query/api/questions',
  'test/pipeline/query/api/time',
  'test/pipeline/query/api/cache',
  'test/pipeline/query/api/unusual',
  'test/adapters/boundaries/rings',
  'test/adapters/boundaries/built-in',
  'test/adapters/boundaries/fields',
  'test/pipeline/records',
  'test/pipeline/accounting',
  'test/pipeline/calendar',
  'test/pipeline/ingest/t',
  'test/pipeline/close/',
  'test/pipeline/caches',
  'test/pipeline/status/watch-unusual',
  'test/pipeline/batch-join',
  'test/mutation/',
];

const rankOf = ({ moduleId }) => QUICK.findIndex((start) => moduleId.includes(start));

class QuickestFirst extends BaseSequencer {
  async sort(files) {
    return files.toSorted((a, b) => rankOf(a) - rankOf(b));
  }
}

export default defineConfig({
  test: {
    include: [
      ...QUICK.map((start) => `${start}${start.endsWith('/') ? '**/' : ''}*.test.ts`),
      'test/mutation/seeds.ts',
    ],
    alias: [
      {
        find: /^(\.\.\/)+support\/azurite\.js$/,
        replacement: fileURLToPath(new URL('no-azurite.ts', import.meta.url)),
      },
    ],
    sequence: { sequencer: QuickestFirst },
    isolate: false,
    testTimeout: 600_000,
  },
});
