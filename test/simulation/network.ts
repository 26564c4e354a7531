// What lies between a process and the stores. Each call takes effect at a time of its own, or fails.
import { StoreError } from '../../src/domain/errors.js';
import { oneOf } from './messages.js';
import { SENDING_MS, START_MS } from './scenario.js';
import type { World } from './world.js';

export const FAULTS = [
  'crash before a call',
  'crash after a call',
  'lost reply',
  'late write',
  'write that loses to its own retry',
  'write that lands in part',
  'throttling',
  'call that times out',
  'call that never answers',
] as const;

const WRITES = new Set([
  'put',
  'overwrite',
  'remove',
  'pin',
  'replaceWindow',
  'replaceLedger',
  'putSum',
  'putLive',
  'removeLive',
  'removeLiveRows',
  'putStats',
]);
/** In each seed one kind of call is mostly slow, which holds open the races around it. */
const SLOW_CALLS = [
  ...[
    'cells.put',
    'cells.list',
    'cells.remove',
    'state.put',
    'state.overwrite',
    'state.remove',
    'deadLetters.put',
  ],
  ...['results.replaceWindow', 'results.replaceLedger', 'results.putStats', 'exports.put', 'none'],
  ...['state.list', 'results.readLedger', 'results.readWindows', 'results.readLive'],
];
const DEADLINE_MS = 10_000;

/** One life of a trigger, timer or command. Once it has died, it hears no reply. */
export interface Process {
  name: string;
  dead: boolean;
  die(): void;
}

const keyOf = (entity) => `${entity.partition}/${entity.row}`;
const describe = (args) =>
  JSON.stringify(args, (_, value) => (value instanceof Uint8Array ? `${value.length} bytes` : value)).slice(
    1,
    -1,
  );

export class Network {
  readonly calmFromMs = START_MS + SENDING_MS * 1.5;
  private era = 0;
  private readonly faults: readonly (typeof FAULTS)[number][];
  private readonly faultRate: number;
  private readonly slowRate: number;
  private readonly slowCall: string;
  private readonly outage: [fromMs: number, toMs: number];

  /** Each seed has its own mix: a fault that is always on would hide what the others need. */
  constructor(private readonly world: World) {
    const { dice } = world;
    this.faults = FAULTS.filter(() => dice.chance(0.6));
    this.faultRate = this.faults.length === 0 ? 0 : oneOf(dice, [0.005, 0.02, 0.06]);
    this.slowRate = oneOf(dice, [0.01, 0.05, 0.15]);
    this.slowCall = oneOf(dice, SLOW_CALLS);
    const fromMs = START_MS + dice.below(SENDING_MS);
    this.outage = [fromMs, dice.chance(0.3) ? fromMs + dice.below(SENDING_MS / 2) : fromMs];
  }

  get calm() {
    return this.world.nowMs >= this.calmFromMs;
  }

  /** No call that is on its way will take effect. The processes that made them must have died. */
  dropCalls() {
    this.era++;
  }

  /** A store as one process sees it. `afterWrite` runs whenever a write to it takes effect. */
  connect<T extends object>(
    process: Process,
    name: string,
    store: T,
    afterWrite?: (method: string, args: unknown[]) => void,
  ): T {
    const applyNow = (method, args) => {
      if (this.world.trace) this.world.log(`${process.name}: ${name}.${method}(${describe(args)})`);
      const result = store[method](...args);
      if (WRITES.has(method)) afterWrite?.(method, args);
      return result;
    };
    const call = (method: string, args: unknown[]) =>
      new Promise((resolve, reject) => {
        if (process.dead) return;
        const { era } = this;
        const apply = (method, args) => (era === this.era ? applyNow(method, args) : []);
        const reply = (value) => process.dead || resolve(value);
        const fail = (why) => process.dead || reject(new StoreError(`${name}.${method}: ${why}`));
        this.world.after(this.latency(`${name}.${method}`), () =>
          this.serve({ process, name, method, args, apply, reply, fail }),
        );
      });
    async function* names(...args: unknown[]) {
      yield* (await call('names', args)) as AsyncIterable<string>;
    }
    return new Proxy(store, {
      get: (_, method: string) => (method === 'names' ? names : (...args) => call(method, args)),
    });
  }

  private latency(call = '') {
    const { dice } = this.world;
    if (!this.calm && call === this.slowCall && dice.chance(0.6)) return dice.below(SENDING_MS / 3);
    return !this.calm && dice.chance(this.slowRate)
      ? dice.below(oneOf(dice, [500, 3000, 15_000]))
      : 1 + dice.below(60);
  }

  private async serve({ process, name, method, args, apply, reply, fail }) {
    const { world } = this;
    const { dice, nowMs } = world;
    if (name === 'results' && nowMs >= this.outage[0] && nowMs < this.outage[1]) {
      world.note('results outage');
      return fail('no host answers');
    }
    const fault = !this.calm && dice.chance(this.faultRate) ? oneOf(dice, this.faults) : undefined;
    const met = () => world.note(fault);
    const rowsAt = args.findIndex(Array.isArray);
    if (fault === 'crash before a call' || fault === 'crash after a call') {
      met();
      if (fault === 'crash after a call') await apply(method, args);
      process.die();
    } else if (fault === 'call that never answers') {
      met();
      // The host ends an invocation that takes too long.
      world.after(2 * DEADLINE_MS, () => process.die());
    } else if (fault === 'call that times out') {
      met();
      world.after(DEADLINE_MS, () => fail('no answer in time'));
    } else if (fault === 'throttling') {
      met();
      // The adapters wait as they are asked to, and give up in the end.
      world.after(dice.below(DEADLINE_MS), async () =>
        dice.chance(0.5) ? fail('too busy') : reply(await apply(method, args)),
      );
    } else if (fault === 'lost reply') {
      met();
      await apply(method, args);
      fail('the connection was reset');
    } else if (fault === 'late write' && WRITES.has(method)) {
      met();
      fail('no answer in time');
      world.after(dice.below(oneOf(dice, [300, 5000, SENDING_MS])), () => apply(method, args));
    } else if (fault === 'write that loses to its own retry' && WRITES.has(method)) {
      met();
      await apply(method, args);
      world.after(this.latency(), async () => reply(await apply(method, args)));
    } else if (fault === 'write that lands in part' && WRITES.has(method) && rowsAt >= 0) {
      met();
      await apply(
        method,
        args.with(
          rowsAt,
          args[rowsAt].filter(() => dice.chance(0.5)),
        ),
      );
      fail('one row failed');
    } else {
      const result = await apply(method, args);
      if (method !== 'list' || result.length < 2 || this.calm || !dice.chance(0.3)) return reply(result);
      world.note('list that is no snapshot');
      const head = result.slice(0, 1 + dice.below(result.length - 1));
      world.after(this.latency(), async () => {
        const tail = (await apply(method, args)).filter((entity) => keyOf(entity) > keyOf(head.at(-1)));
        reply([...head, ...tail]);
      });
    }
  }
}
