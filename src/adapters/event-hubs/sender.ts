import { setTimeout as sleep } from 'node:timers/promises';
import type { EventDataBatch } from '@azure/event-hubs';
import type { Side } from '../../domain/trip/records.js';
import type { Settings } from '../settings.js';
import { closeClient, openProducer } from './clients.js';
import { askHub, HubError } from './faults.js';

/** A call that fails throws a `HubError`. A batch whose reply was lost is sent again, so it may arrive twice. */
export interface Sender {
  partitionIds: readonly string[];
  createBatch(partitionId: string): Promise<EventDataBatch>;
  send(batch: EventDataBatch): Promise<void>;
  close(): Promise<void>;
}

export interface SenderOptions {
  /** Told of the first fault that is waited out. */
  onRetry: (fault: HubError) => void;
  /** How long the hub may be out of reach. Half of it for the first call. */
  patienceMs?: number;
  /** How long it may throttle every call. One full batch is some seconds' worth of a throughput unit. */
  throttledMs?: number;
  /** Once it aborts, nothing is tried again. */
  signal?: AbortSignal;
}

/** Connects to a side's hub. Throttling and lost connections are waited out; a wrong key or name is not. */
export async function openSender(settings: Settings, side: Side, options: SenderOptions): Promise<Sender> {
  const { onRetry, patienceMs = 25_000, throttledMs = 300_000, signal } = options;
  const hub = settings.hubs[side];
  const client = await openProducer(settings, side);
  let answeredMs = 0;
  let told = false;

  /** Each answer to any call moves the deadline on, which the fixed time limit of p-retry cannot express. */
  async function patiently<T>(mostMs: number, ask: Parameters<typeof askHub<T>>[2]): Promise<T> {
    const startedMs = Date.now();
    let reachableMs = startedMs;
    const since = (ms: number): number => Date.now() - Math.max(ms, answeredMs);
    const leftMs = (): number => mostMs - since(reachableMs);
    for (let waitMs = 100; ; waitMs = Math.min(2 * waitMs, 4000)) {
      try {
        // The SDK leaves a call waiting when its connection is lost, so an attempt gets only part of the time.
        const answer = await askHub(
          hub,
          Math.min(Math.max(leftMs(), mostMs / 10), mostMs / 2),
          ask,
          () => answeredMs,
        );
        answeredMs = Date.now();
        return answer;
      } catch (error) {
        if (!(error instanceof HubError && error.retryable) || signal?.aborted) throw error;
        const throttled = error.kind === 'throttled';
        if (throttled ? since(startedMs) > throttledMs : leftMs() < waitMs) throw error;
        if (!told) onRetry(error);
        told = true;
        await sleep(waitMs);
        if (throttled) reachableMs = Date.now();
      }
    }
  }

  const close = (): Promise<void> => closeClient(client, hub);
  try {
    return {
      partitionIds: await patiently(patienceMs / 2, (call) => client.getPartitionIds(call)),
      createBatch: (partitionId) =>
        patiently(patienceMs, (call) => client.createBatch({ partitionId, ...call })),
      send: (batch) => patiently(patienceMs, (call) => client.sendBatch(batch, call)),
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
