import { describe, expect, test } from 'vitest';
import { StoreError } from '../../../src/domain/errors.js';
import { MAX_ENTITY_BYTES } from '../../../src/pipeline/ports/entity-store.js';
import { fingerprint, someBytes } from './bytes.js';

const key = { partition: 'p-1', row: 'r_1' };
const one = Uint8Array.of(1);
const two = Uint8Array.of(2);
const names = (found) => found.map(({ partition, row }) => `${partition}/${row}`);

/** `open` gives an empty store. */
export function entityStoreContract(name, open) {
  describe(`entities ${name}`, () => {
    test('a store that was never written reads as empty', async () => {
      const store = await open();
      expect(await store.get(key)).toBeUndefined();
      expect(await store.list({ partitions: ['a', 'z'] })).toEqual([]);
      expect(await store.keys({ partitions: ['a', 'z'] })).toEqual([]);
      expect(await store.remove(key)).toBe(false);
    });

    test('many rows are written and removed together, though the table or some of them are missing', async () => {
      const store = await open();
      const described = (entities) =>
        entities.map(({ partition, row, data }) => [partition, row, fingerprint(data)]);
      const stored = async () => described(await store.list({ partitions: ['a', 'z'] }));
      const entitiesOf = (count, bytes) =>
        Array.from({ length: count }, (_, n) => ({
          partition: n < 190 ? 'p' : 'q',
          row: `r${100 + n}`,
          data: someBytes(bytes + n),
        }));
      await store.removeAll(entitiesOf(2, 0));
      await store.overwriteAll([]);
      // These are more bytes, and then more rows, than one transaction takes.
      for (const entities of [entitiesOf(2, 5), entitiesOf(7, 700_000), entitiesOf(201, 0)]) {
        await store.overwriteAll(entities);
        expect(await stored()).toEqual(described(entities));
      }
      await store.remove({ partition: 'p', row: 'r150' });
      await store.removeAll(entitiesOf(200, 0));
      expect((await stored()).map(([, row]) => row)).toEqual(['r300']);
    });

    test('a write with no ETag needs that there is no entity', async () => {
      const store = await open();
      expect(await store.put(key, one, undefined)).toBe(true);
      expect(await store.put(key, two, undefined)).toBe(false);
      expect(await store.get(key)).toEqual({ ...key, data: one, etag: expect.any(String) });
    });

    test('an ETag serves one write, and none once the entity is gone', async () => {
      const store = await open();
      await store.overwrite(key, one);
      const first = await store.get(key);
      expect(await store.put(key, two, first.etag)).toBe(true);
      expect(await store.put(key, one, first.etag)).toBe(false);
      const second = await store.get(key);
      expect(second.data).toEqual(two);
      await store.remove(key);
      expect(await store.put(key, one, second.etag)).toBe(false);
      expect(await store.get(key)).toBeUndefined();
    });

    test('every write gives a new ETag, even of the same bytes or after a removal', async () => {
      const store = await open();
      const etags = new Set();
      for (let write = 0; write < 10; write++) {
        if (write === 5) await store.remove(key);
        await store.overwrite(key, one);
        etags.add((await store.get(key)).etag);
      }
      expect(etags.size).toBe(10);
    });

    test('of writers that race, exactly one wins', async () => {
      const store = await open();
      for (let round = 0; round < 2; round++) {
        const etag = (await store.get(key))?.etag;
        const won = await Promise.all([0, 1, 2, 3, 4, 5].map((n) => store.put(key, Uint8Array.of(n), etag)));
        expect(won.filter(Boolean)).toHaveLength(1);
        expect((await store.get(key)).data).toEqual(Uint8Array.of(won.indexOf(true)));
      }
    });

    test('a removal with an ETag spares an entity that has changed', async () => {
      const store = await open();
      await store.overwrite(key, one);
      const stale = await store.get(key);
      await store.overwrite(key, two);
      expect(await store.remove(key, stale.etag)).toBe(false);
      const [listed] = await store.list({ partitions: [key.partition, key.partition] });
      expect(await store.remove(key, listed.etag)).toBe(true);
      expect(await store.remove(key, listed.etag)).toBe(false);
    });

    test('bytes of any length come back, and a shorter write leaves nothing of a longer one', async () => {
      const store = await open();
      const longKey = { partition: 'p'.repeat(40), row: 'r'.repeat(40) };
      for (const length of [MAX_ENTITY_BYTES, 65_537, 65_536, 0]) {
        const data = someBytes(length);
        expect(await store.put(longKey, data, (await store.get(longKey))?.etag)).toBe(true);
        expect(fingerprint((await store.get(longKey)).data)).toBe(fingerprint(data));
      }
      await expect(store.overwrite(key, new Uint8Array(MAX_ENTITY_BYTES + 1))).rejects.toThrow(StoreError);
    });

    test('a view is stored without the memory around it', async () => {
      const store = await open();
      await store.overwrite(key, Uint8Array.of(1, 2, 3, 4).subarray(1, 3));
      expect((await store.get(key)).data).toEqual(Uint8Array.of(2, 3));
    });

    test('a range is in key order, includes both bounds, and applies its rows within each partition', async () => {
      const store = await open();
      for (const path of ['c/1', 'b/10', 'a/2', 'b/2', 'b/3', 'b/1', 'B/2', 'b-/2', 'd/2']) {
        const [partition, row] = path.split('/');
        await store.overwrite({ partition, row }, one);
      }
      const [{ etag }] = await store.list({ partitions: ['c', 'c'] });
      expect(await store.keys({ partitions: ['c', 'c'] })).toEqual([{ partition: 'c', row: '1', etag }]);
      for (const read of [(range) => store.list(range), (range) => store.keys(range)]) {
        expect(names(await read({ partitions: ['b', 'b'] }))).toEqual(['b/1', 'b/10', 'b/2', 'b/3']);
        expect(names(await read({ partitions: ['a', 'c'], rows: ['10', '2'] }))).toEqual([
          'a/2',
          'b/10',
          'b/2',
          'b-/2',
        ]);
        expect(names(await read({ partitions: ['A', 'z'], rows: ['2', '2'], limit: 2 }))).toEqual([
          'B/2',
          'a/2',
        ]);
        expect(await read({ partitions: ['c', 'a'] })).toEqual([]);
        expect(await read({ partitions: ['a', 'z'], limit: 0 })).toEqual([]);
      }
    });
  });
}
