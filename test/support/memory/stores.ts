import type { Stores } from '../../../src/pipeline/ports/parts.js';
import { MemoryDeadLetters } from './dead-letters.js';
import { MemoryEntityStore } from './entity-store.js';
import { MemoryResults } from './results.js';

/** Empty stores that last as long as the process: for injecting faults, and for counting calls. */
export const memoryStores = (): Stores => ({
  cells: new MemoryEntityStore(),
  state: new MemoryEntityStore(),
  results: new MemoryResults(),
  deadLetters: new MemoryDeadLetters(),
});
