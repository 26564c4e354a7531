import { setImmediate, setTimeout } from 'node:timers/promises';
import { withPauses } from '../src/files/pauses.js';
import { SIDES, type Side } from '../src/domain/trip/records.js';
import type { TimeZone } from '../src/domain/time/time-zone.js';
import { withCorrections, type Corrections } from './corrections.js';
import { disorder, type Disorder } from './disorder.js';
import type { Outbox } from './outbox.js';
import { encode, type Outgoing, type Skipped } from './outgoing.js';
import { atRate, atSpeed, inDropoffOrder, type Pace } from './pace.js';
import { sideBySide, type RecordFile } from './side-by-side.js';

export interface Plan {
  zone: TimeZone;
  /** Events a second, to both hubs together. */
  rate?: number;
  /** A multiple of trip time. */
  speed?: number;
  shiftToNow?: boolean;
  /** The input is a pipe, whose lines are sent as they come. */
  isLive?: boolean;
  /** One side's head start. */
  headStart?: { side: Side; ms: number };
  disorder?: Disorder;
  corrections?: Corrections;
}

export interface Run {
  /** Read twice when one side has a head start. */
  files: readonly RecordFile[];
  outboxes: Record<Side, Outbox>;
  onSkip: (skipped: Skipped) => void;
  /** Ends the reading. What the outboxes hold by then is still sent. */
  signal: AbortSignal;
}

/** When messages are paced or piped, a batch waits no longer than this to fill. */
const LINGER_MS = 250;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

async function sleepUntil(dueMs: number, signal: AbortSignal): Promise<void> {
  while (!signal.aborted && performance.now() < dueMs) {
    const waitMs = Math.min(Math.ceil(dueMs - performance.now()), LONGEST_TIMER_MS);
    await setTimeout(waitMs, undefined, { signal }).catch(() => undefined);
  }
}

/** Waits for all, so that nothing is still being sent, and then throws the first fault. */
async function finishAll(work: Promise<void>[]): Promise<void> {
  for (const outcome of await Promise.allSettled(work))
    if (outcome.status === 'rejected') throw outcome.reason;
}

/** Both sides are always read, because a fare is timed by its ride. Only `sides` are sent. */
async function* messages(
  plan: Plan,
  run: Run,
  sides: readonly Side[],
  shiftTo?: number,
): AsyncGenerator<Outgoing[]> {
  const onSkip = (skipped: Skipped): void => {
    if (sides.includes(skipped.side)) run.onSkip(skipped);
  };
  let records = sideBySide(run.files);
  if (plan.corrections) records = withCorrections(records, plan.corrections, plan.zone);
  let batches = encode(plan.isLive ? withPauses(records, LINGER_MS) : records, {
    zone: plan.zone,
    shiftTo,
    onSkip,
  });
  if (plan.speed) batches = inDropoffOrder(batches);
  if (plan.disorder) batches = disorder(batches, plan.disorder);
  for await (const batch of plan.isLive ? withPauses(batches, LINGER_MS) : batches) {
    const own = batch.filter(({ side }) => sides.includes(side));
    // An empty batch stands for a pause.
    if (own.length > 0 || (plan.isLive && batch.length === 0)) yield own;
  }
}

async function sendAll(
  batches: AsyncIterable<Outgoing[]>,
  pace: Pace | undefined,
  run: Run,
  flush: () => Promise<void>,
): Promise<void> {
  let flushByMs = Infinity;
  for await (const batch of batches) {
    if (batch.length === 0) await flush();
    for (const message of batch) {
      if (pace) {
        const dueMs = pace(message.reportAt, performance.now());
        if (dueMs > flushByMs && dueMs > performance.now()) {
          await flush();
          flushByMs = Infinity;
        }
        await sleepUntil(dueMs, run.signal);
        flushByMs = Math.min(flushByMs, performance.now() + LINGER_MS);
      }
      if (run.signal.aborted) return;
      const { side, file, line } = message;
      const fits = await run.outboxes[side].add(message);
      if (!fits) run.onSkip({ side, file, line, problem: 'the message is larger than the hub takes' });
    }
    // The sample is made with no I/O, which would keep signals and the hubs' replies waiting.
    await setImmediate();
    if (run.signal.aborted) return;
  }
}

/** Sends the files' records by the plan, and returns once the hubs have answered for every batch. */
export async function generate(plan: Plan, given: Run): Promise<void> {
  const failed = new AbortController();
  const run = { ...given, signal: AbortSignal.any([given.signal, failed.signal]) };
  const startMs = performance.now();
  const shiftTo = plan.shiftToNow ? Math.floor(Date.now() / 1000) : undefined;
  const sharedRate = plan.rate ? atRate(plan.rate) : undefined;

  async function stream(sides: readonly Side[], afterMs: number): Promise<void> {
    const each = (step: 'flush' | 'settle'): Promise<void> =>
      finishAll(sides.map((side) => run.outboxes[side][step]()));
    await sleepUntil(startMs + afterMs, run.signal);
    if (run.signal.aborted) return;
    try {
      const pace = plan.speed ? atSpeed(plan.speed) : sharedRate;
      await sendAll(messages(plan, run, sides, shiftTo), pace, run, () => each('flush'));
    } catch (error) {
      failed.abort();
      throw error;
    } finally {
      // Also after a fault: what was read from a file before its damage is good.
      await each('flush').finally(() => each('settle'));
    }
  }

  const { headStart } = plan;
  await finishAll(
    headStart
      ? SIDES.map((side) => stream([side], side === headStart.side ? 0 : headStart.ms))
      : [stream(SIDES, 0)],
  );
}
