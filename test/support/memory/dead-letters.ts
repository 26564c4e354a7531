import type { DeadLetter } from '../../../src/domain/dead-letters/dead-letter.js';
import type { DeadLetterStore } from '../../../src/pipeline/ports/named-store.js';

export class MemoryDeadLetters implements DeadLetterStore {
  readonly letters = new Map<string, DeadLetter>();

  put(name: string, letter: DeadLetter): Promise<void> {
    this.letters.set(name, letter);
    return Promise.resolve();
  }

  get(name: string): Promise<DeadLetter | undefined> {
    return Promise.resolve(this.letters.get(name));
  }

  async *names(prefix: string): AsyncIterable<string> {
    yield* await Promise.resolve([...this.letters.keys()].filter((name) => name.startsWith(prefix)).sort());
  }

  remove(name: string): Promise<void> {
    this.letters.delete(name);
    return Promise.resolve();
  }
}
