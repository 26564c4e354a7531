import { MemoryDeadLetters } from '../support/memory/dead-letters.js';
import { MemoryEntityStore } from '../support/memory/entity-store.js';
import { MemoryResults } from '../support/memory/results.js';
import { StoreError } from '../../src/domain/errors.js';
import type { Locator } from '../../src/domain/geo/locator.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import type { CopyOpener } from '../../src/pipeline/operations/prune/open-copies.js';
import { createPipeline, type Pipeline } from '../../src/pipeline/pipeline.js';
import type { Stores } from '../../src/pipeline/ports/parts.js';
import type { Hubs } from '../../src/pipeline/ports/hubs.js';
import { noTelemetry } from '../../src/pipeline/ports/telemetry.js';
import { CacheWatch } from './caches.js';
import type { Office } from './chores/office.js';
import { Exports } from './exports.js';
import { History } from './history.js';
import { Network, type Process } from './network.js';
import { BOUNDARIES } from './messages.js';
import { SENDING_MS, START_MS, type Scenario } from './scenario.js';
import { watchRows } from './checks/watch.js';
import type { World } from './world.js';

const UTC = TimeZone.named('UTC');

const locatorOf = (fingerprint: keyof typeof BOUNDARIES): Locator => {
  const { names, places } = BOUNDARIES[fingerprint];
  const unknown = names.indexOf('Unknown');
  return {
    names,
    unknown,
    fingerprint,
    hasIds: false,
    locate: (lon) => places[lon],
    locateId: () => unknown,
  };
};
const FIRST = locatorOf('first');
const REDRAWN = locatorOf('redrawn');

export type Work = (pipeline: Pipeline, exports: Exports, opener: CopyOpener) => Promise<unknown>;

/** Runs one invocation in a process, and says whether that ended well. */
export type Host = (work: Work) => Promise<boolean>;

interface Life {
  process: Process;
  pipeline: Pipeline;
  exports: Exports;
  opener: CopyOpener;
  death: Promise<boolean>;
  isEarlier: boolean;
  isBusy: boolean;
}

export const emptyStores = () => ({
  cells: new MemoryEntityStore(),
  state: new MemoryEntityStore(),
  results: new MemoryResults(),
  deadLetters: new MemoryDeadLetters(),
});

/** The stores and hubs of one seed, and the processes that share them. */
export class Cluster {
  readonly stores = emptyStores();
  readonly exports = new Exports();
  readonly history = new History();
  readonly network: Network;
  readonly caches: CacheWatch;
  /** Sees each process as it starts. */
  onStart?: (pipeline: Pipeline) => void;
  /** These see the operator's pipeline before its first chore, and what each command would open other copies with. */
  onOffice?: (office: Office) => void;
  onOpen?: (opener: CopyOpener) => void;
  /** Checks the results. It follows every write to them. */
  readonly watch: () => void;
  private readonly earlierResults = new MemoryResults();
  private readonly lives = new Set<Life>();

  constructor(
    readonly world: World,
    readonly scenario: Scenario,
  ) {
    this.network = new Network(world);
    this.caches = new CacheWatch(world);
    this.watch = watchRows(world, this.stores.results, this.history);
  }

  /** A pipeline with no network before its stores, for looking at them once all is calm. */
  direct(stores: Stores = this.stores, scenario = this.scenario): Pipeline {
    return this.pipelineOn(stores, this.hubs(), scenario);
  }

  /** As `direct`, with the results and settings that the app begins with. */
  directAtFirst(): Pipeline {
    if (this.scenario.earlierWindowSeconds === undefined) return this.direct();
    return this.pipelineOn(
      { ...this.stores, results: this.earlierResults },
      this.hubs(),
      this.scenario,
      true,
    );
  }

  /** Ends the processes that are at work, with their calls. Those that are idle live on. */
  interrupt() {
    for (const { isBusy, process } of this.lives) if (isBusy) process.die();
    this.network.dropCalls();
  }

  /**
   * A process that is started again, with nothing remembered, when it has crashed or moves to new results.
   * One that `startsMoved` never has the earlier results.
   */
  host(name: string, { onCrash = () => undefined, startsMoved = false } = {}): Host {
    const { world, scenario } = this;
    const moves = scenario.earlierWindowSeconds !== undefined && !startsMoved;
    const movesAtMs = moves ? START_MS + world.dice.below(SENDING_MS * 1.5) : -Infinity;
    const remembered = new Set<string>();
    let life: Life | undefined;
    const start = (): Life => {
      let died;
      const death = new Promise<boolean>((resolve) => (died = resolve));
      const process: Process = {
        name,
        dead: false,
        die: () => {
          if (process.dead) return;
          this.lives.delete(life);
          [process.dead, life] = [true, undefined];
          onCrash();
          died(false);
        },
      };
      const isEarlier = world.nowMs < movesAtMs;
      const { cells, state, results, deadLetters } = this.stores;
      const via = <T extends object>(what: string, store: T, afterWrite?) =>
        this.network.connect(process, what, store, afterWrite);
      const stores = {
        cells: via(
          'cells',
          cells,
          (method, [key]) => method === 'remove' && this.caches.pageWasRemoved(key, 'prune'),
        ),
        state: via('state', state),
        deadLetters: via('deadLetters', deadLetters),
      };
      const open = (earlier: boolean) => {
        const own = earlier ? via('results', this.earlierResults) : via('results', results, this.watch);
        return this.pipelineOn({ ...stores, results: own }, via('hubs', this.hubs()), scenario, earlier);
      };
      const pipeline = open(isEarlier);
      const opener = { results: async ({ name }) => open(name === 'earlier'), trips: async () => undefined };
      this.caches.watch(pipeline, remembered);
      this.onStart?.(pipeline);
      const exports = via('exports', this.exports);
      return { process, pipeline, exports, opener, death, isEarlier, isBusy: false };
    };
    return async (work) => {
      if (life?.isEarlier && world.nowMs >= movesAtMs) {
        this.lives.delete(life);
        [life.process.dead, life] = [true, undefined];
      }
      const own = (life ??= start());
      this.lives.add(own);
      own.isBusy = true;
      const ended = work(own.pipeline, own.exports, own.opener).then(
        () => true,
        (error) => {
          if (!(error instanceof StoreError)) throw error;
          world.log(`${name} failed: ${error.message}`);
          return false;
        },
      );
      const endedWell = await Promise.race([ended, own.death]);
      own.isBusy = false;
      return endedWell;
    };
  }

  /** Has a process of its own do some work again and again, until the faults stop. */
  repeat(name: string, everyMs: number, work: Work, startsMoved = false): Host {
    const { world, network } = this;
    const { dice } = world;
    const invoke = this.host(name, { startsMoved });
    world.spawn(async () => {
      for (await world.sleep(dice.below(everyMs)); !network.calm; await world.sleep(dice.below(2 * everyMs)))
        await invoke(work);
    });
    return invoke;
  }

  private hubs(): Hubs {
    return {
      partitions: async (side) =>
        this.scenario.hubs[side].map((events, id) => {
          const last = events.findLast(({ enqueuedMs }) => enqueuedMs <= this.world.nowMs);
          const lastSequenceNumber = last?.sequenceNumber ?? -1;
          const lastEnqueuedMs = last?.enqueuedMs ?? 0;
          const hidden = last !== undefined && this.scenario.wrongWatermark && !this.network.calm;
          if (hidden) this.world.note('wrong watermark');
          return {
            id: String(id),
            isEmpty: !last || hidden,
            firstSequenceNumber: 0,
            lastSequenceNumber,
            lastEnqueuedMs,
          };
        }),
      close: async () => undefined,
    };
  }

  private pipelineOn(stores: Stores, hubs: Hubs, scenario: Scenario, isEarlier = false): Pipeline {
    const { world, history } = this;
    const { sliceSeconds, shards, delaySeconds, idleSeconds, publishFrom, pageCapacity } = scenario;
    const windowSeconds = isEarlier ? scenario.earlierWindowSeconds : scenario.windowSeconds;
    return createPipeline({
      ...stores,
      hubs,
      pageCapacity,
      settings: {
        ...{ windowSeconds, sliceSeconds, shards, idleSeconds, publishFrom },
        delaySeconds: { ride: delaySeconds, fare: delaySeconds },
        ...{ zone: UTC, rideOffset: 'honor', unsetForTakeover: [], cardPayments: [], label: undefined },
        resultsName: isEarlier ? 'earlier' : 'results',
      },
      locator: scenario.redrawn && !isEarlier ? REDRAWN : FIRST,
      telemetry: {
        ...noTelemetry,
        record: (name) => void (history.liveIsBehind ||= name === 'livefailures'),
      },
      clock: { nowMs: () => world.nowMs, backOff: (mostMs) => world.sleep(world.dice.below(mostMs)) },
      warn: () => undefined,
    });
  }
}
