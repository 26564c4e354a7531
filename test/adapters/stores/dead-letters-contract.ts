import { describe, expect, test } from 'vitest';

const letter = (body) => ({
  version: 1,
  side: 'fare',
  reason: 'malformed',
  detail: 'no tip',
  body,
  encoding: 'utf8',
});

async function namesOf(store, prefix) {
  const names = [];
  for await (const name of store.names(prefix)) names.push(name);
  return names;
}

/** `open` gives an empty store. */
export function deadLettersContract(name, open) {
  describe(`dead letters ${name}`, () => {
    test('a store that was never written reads as empty', async () => {
      const store = await open();
      expect(await store.get('malformed/fare/0.json')).toBeUndefined();
      expect(await namesOf(store, '')).toEqual([]);
      await expect(store.remove('malformed/fare/0.json')).resolves.toBeUndefined();
    });

    test.each([
      ['awkward text', { ...letter('A#1?/\' "🚕"\r\n\0'), key: "A#1?/'|1|VTS|2013-01-01T00:00:00Z" }],
      ['an empty body', letter('')],
      ['a body of 2 MB', letter('é'.repeat(1_000_000))],
    ])('a letter with %s comes back whole, and storing it again changes nothing', async (_, sent) => {
      const store = await open();
      await Promise.all([store.put('malformed/fare/1.json', sent), store.put('malformed/fare/1.json', sent)]);
      await store.put('malformed/fare/1.json', sent);
      expect(await store.get('malformed/fare/1.json')).toEqual(sent);
      expect(await namesOf(store, '')).toEqual(['malformed/fare/1.json']);
    });

    test('names come by prefix and in order, without those that were removed', async () => {
      const store = await open();
      const all = [
        'malformed/ride/b.json',
        'conflict/fare/c.json',
        'malformed/ride/a.json',
        'malformed/fare/d.json',
      ];
      for (const each of all) await store.put(each, letter(each));
      expect(await namesOf(store, '')).toEqual(all.toSorted());
      await store.remove('malformed/ride/a.json');
      expect(await namesOf(store, 'malformed/')).toEqual(['malformed/fare/d.json', 'malformed/ride/b.json']);
      expect(await store.get('malformed/ride/a.json')).toBeUndefined();
    });
  });
}
