// Hands the triggers 1,000 events a second, and times each trip until `/api/stats` shows it over HTTP.
import { setTimeout } from 'node:timers/promises';
import { toWire, type WireMessage } from '../generator/wire-message.js';
import { formatTime, type EpochSecond } from '../src/domain/time/time.js';
import type { WireBatch } from '../src/local/host.js';
import { serve } from '../src/local/http-server.js';
import { LocalHubs, PARTITIONS } from '../src/local/local-hubs.js';
import { pickupOf } from '../src/domain/trip/packed-trip.js';
import { ReadBodies } from '../src/pipeline/ingest/read-bodies.js';
import { chunksOf } from '../src/domain/time/spans.js';
import { loadApp } from './app.js';
import { recordsOf } from './inputs/input.js';

const EVENTS_A_SECOND = 1000;
const WARM_UP_SECONDS = 5;

const { seconds } = JSON.parse(process.argv[2]) as { seconds: number };
const hubs = new LocalHubs();
const { host, pipeline, startTimers } = await loadApp(hubs);
const server = await serve(host, 0);
const messages: WireMessage[] = [];
for (const record of recordsOf(EVENTS_A_SECOND * (WARM_UP_SECONDS + seconds))) {
  if (messages.length < EVENTS_A_SECOND * (WARM_UP_SECONDS + seconds))
    messages.push(toWire(record, pipeline.settings.zone));
}

function windowsOf({ side, events }: WireBatch): EpochSecond[] {
  const { accepted } = new ReadBodies(
    pipeline,
    side,
    events.map(({ body }) => body),
  );
  return accepted.map(({ words, at }) => pipeline.windowing.at(pickupOf(words, at)).start);
}

/** Trips whose second half has been stored, each by the start of its window. */
const stored = new Map<EpochSecond, number>();
const unseen: { handedMs: number; windows: EpochSecond[] }[] = [];
const tookMs: number[] = [];

/** A reply counts for the batches that were stored before it was asked for, if it has all of their trips. */
async function look(): Promise<void> {
  const expected = new Map(stored);
  const covered = unseen.length;
  const from = formatTime(Math.min(...expected.keys()));
  const reply = await fetch(`${server.url}/api/stats?from=${from}&limit=10000`);
  const { rows } = (await reply.json()) as { rows: { windowStart: string; rides: number; state: string }[] };
  const nowMs = performance.now();
  const open = new Map<EpochSecond, number>();
  const closed = new Set<EpochSecond>();
  for (const { windowStart, rides, state } of rows) {
    const start = Date.parse(windowStart) / 1000;
    if (state === 'closed') closed.add(start);
    else open.set(start, (open.get(start) ?? 0) + rides);
  }
  if ([...expected].some(([start, trips]) => !closed.has(start) && (open.get(start) ?? 0) < trips)) return;
  for (const { handedMs, windows } of unseen.splice(0, covered)) {
    if (handedMs < startedMs + WARM_UP_SECONDS * 1000) continue;
    for (const start of windows) if (open.has(start)) tookMs.push(nowMs - handedMs);
  }
}

const timers = startTimers();
const startedMs = performance.now();
const until = (second: number): Promise<void> =>
  setTimeout(Math.max(0, startedMs + second * 1000 - performance.now()));
const lanes = Array.from({ length: PARTITIONS }, () => Promise.resolve());

/** Each partition gets a batch of rides and one of fares every second. A batch that must wait its turn is late by that much. */
async function feed(): Promise<void> {
  for (const [second, events] of chunksOf(messages, EVENTS_A_SECOND).entries()) {
    await until(second);
    hubs.enqueue(events, Date.now()).forEach(([rides, fares], partition) => {
      const due = second + partition / PARTITIONS;
      const windows = windowsOf(fares);
      lanes[partition] = lanes[partition].then(async () => {
        await until(due);
        await host.deliver(rides);
        await until(due + 0.5);
        await host.deliver(fares);
        for (const start of windows) stored.set(start, (stored.get(start) ?? 0) + 1);
        unseen.push({ handedMs: startedMs + (due + 0.5) * 1000, windows });
      });
    });
  }
  await Promise.all(lanes);
}

let fed = false;
const feeding = feed().finally(() => (fed = true));
while (!fed) await (unseen.length > 0 ? look() : setTimeout(5));
await feeding;
await look();
if (unseen.length > 0) throw new Error('An open window lacks trips that were stored');
timers.stop();
process.send?.(tookMs, () => process.exit());
