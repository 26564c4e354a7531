// What an operator looks after: one pipeline's cells, the results and exports made from them, and their backups.
import { MemoryResults } from '../../support/memory/results.js';
import { StoreError } from '../../../src/domain/errors.js';
import { tick } from '../../../src/pipeline/close/tick.js';
import type { CopyOpener } from '../../../src/pipeline/operations/prune/open-copies.js';
import { createPipeline, type Pipeline } from '../../../src/pipeline/pipeline.js';
import { emptyStores, type Cluster } from '../cluster.js';
import type { Backup } from '../commands.js';
import { Exports, TripExports } from '../exports.js';
import type { Message } from '../messages.js';

export interface Results {
  name: string;
  windowSeconds: number;
  store: MemoryResults;
  /** They were made when the time before this had been pruned. */
  from: number;
  /** Cells were lost while the app served other results. */
  missedLoss?: boolean;
}

const EMPTY_HUB = [
  { id: '0', isEmpty: true, firstSequenceNumber: 0, lastSequenceNumber: -1, lastEnqueuedMs: 0 },
];

export class Office {
  readonly stores = emptyStores();
  results: Results[] = [];
  /** The results that the app has. */
  served: Results;
  stats = new Exports();
  trips = new TripExports();
  backups: { backup: Backup; messages: Message[] }[] = [];

  /** Everything that was acknowledged. For the oracle, each message has a higher revision than those before it. */
  told: Message[] = [];
  /** While cells are missing: what those that are left hold, and a backup from just before the loss. */
  loss?: { stored: Message[]; backup: Backup };
  prunedBefore = -Infinity;
  readonly sequenceNumbers = { ride: 0, fare: 0 };
  private count = 0;

  constructor(readonly cluster: Cluster) {
    this.served = this.addResults(cluster.scenario.windowSeconds);
  }

  /** A number that was never given before, and is higher than those that were. */
  nextNumber() {
    return ++this.count;
  }

  addResults(windowSeconds: number): Results {
    const name = `results ${this.nextNumber()}`;
    const results = { name, windowSeconds, store: new MemoryResults(), from: this.prunedBefore };
    this.results.push(results);
    return results;
  }

  acknowledge(messages: readonly Message[]) {
    this.told.push(...messages);
    this.loss?.stored.push(...messages);
  }

  /** A new process. `via` may come between it and each store. */
  pipeline(
    { name, windowSeconds, store } = this.served,
    via = <T extends object>(store: T) => store,
  ): Pipeline {
    const { cluster } = this;
    const { cells, state, deadLetters } = this.stores;
    const stores = {
      cells: via(cells),
      state: via(state),
      deadLetters: via(deadLetters),
      results: via(store),
    };
    const parts = cluster.direct(stores, { ...cluster.scenario, windowSeconds, redrawn: false });
    return createPipeline({
      ...parts,
      settings: { ...parts.settings, resultsName: name },
      hubs: { partitions: async () => EMPTY_HUB, close: async () => undefined },
    });
  }

  /** Runs a command, which may first die at any call and then be run again. */
  async run<T>(
    command: (pipeline: Pipeline, opener: CopyOpener) => Promise<T>,
    results = this.served,
  ): Promise<T> {
    const { world, onOpen } = this.cluster;
    let callsLeft = world.dice.chance(0.4) ? world.dice.below(60) : Infinity;
    const via = <T extends object>(store: T) =>
      new Proxy(store, {
        get:
          (_, method) =>
          (...args) =>
            callsLeft-- > 0 ? store[method](...args) : Promise.reject(new StoreError('the command died')),
      });
    const opener: CopyOpener = {
      results: async ({ name }) => {
        const listed = this.results.find((each) => each.name === name);
        // Results that the operator has deleted open as empty.
        return this.pipeline(listed ?? { ...results, name, store: new MemoryResults() }, via);
      },
      trips: async ({ name }) => (name === this.trips.name ? this.trips : undefined),
    };
    onOpen?.(opener);
    try {
      return await command(this.pipeline(results, via), opener);
    } catch (error) {
      if (!(error instanceof StoreError) || callsLeft >= 0) throw error;
    }
    world.note('chore that died');
    // Calls that the dead command had under way end before it is run again.
    await world.sleep(1000);
    callsLeft = Infinity;
    return command(this.pipeline(results, via), opener);
  }

  tick() {
    return tick(this.pipeline());
  }
}
