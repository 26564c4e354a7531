import { setTimeout } from 'node:timers/promises';

/** The batches of a source, and an empty one every `ms`, so that whoever gathers them can pass on what a slow pipe gave. */
export async function* withPauses<Item>(source: AsyncIterable<Item[]>, ms: number): AsyncGenerator<Item[]> {
  const batches = source[Symbol.asyncIterator]();
  const pause = (): Promise<undefined> => setTimeout(ms, undefined, { ref: false });
  let due = pause();
  try {
    for (let next = batches.next(); ;) {
      const came = await Promise.race([due, next]);
      if (came?.done) return;
      if (!came) due = pause();
      if (!came || came.value.length > 0) yield came?.value ?? [];
      if (came) next = batches.next();
    }
  } finally {
    // A source that waits for its pipe would keep this waiting too.
    batches.return?.().catch(() => undefined);
  }
}
