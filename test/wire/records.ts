import { generate } from '../../generator/generate.js';
import { HubOutbox } from '../../generator/outbox.js';
import { openSender } from '../../src/adapters/event-hubs/sender.js';
import { readSettings } from '../../src/adapters/settings.js';
import { formatTime } from '../../src/domain/time/time.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';

const NEW_YEAR = Date.UTC(2013, 0, 1) / 1000;

const clock = (second) => formatTime(NEW_YEAR + second).slice(0, -1);

/** Trip `n` as a ride and a fare. Its times are seconds into 2013. */
export function trip(n, { pickup = n, dropoff = pickup + 300, ride = {}, fare = {} } = {}) {
  const key = {
    medallion: `${2013000000 + n}`,
    hackLicense: '7',
    vendorId: 'VTS',
    pickupTime: clock(pickup),
  };
  const place = {
    pickupLon: '-73.9857',
    pickupLat: '40.7484',
    dropoffLon: '-73.9712',
    dropoffLat: '40.7644',
  };
  const rideFields = { ...key, dropoffTime: clock(dropoff), tripDistanceInMiles: '2', ...place, ...ride };
  const fareFields = { ...key, paymentType: 'CRD', fareAmount: '8.5', tipAmount: '1.8', ...fare };
  return [
    { side: 'ride', file: 'rides.csv', line: n + 2, text: '', fields: rideFields },
    { side: 'fare', file: 'fares.csv', line: n + 2, text: '', fields: fareFields },
  ];
}

export const trips = (count, first = 0) => Array.from({ length: count }, (_, n) => trip(first + n)).flat();

/** A ride file and a fare file, which come in batches of different sizes. */
export const filesOf = (records, sizes = { ride: 70, fare: 110 }) =>
  ['ride', 'fare'].map((side) => ({
    sides: [side],
    async *records() {
      const own = records.filter((record) => record.side === side);
      for (let at = 0; at < own.length; at += sizes[side]) yield own.slice(at, at + sizes[side]);
    },
  }));

/** Runs the generator into memory. Each message also has `text`, and `atMs` since the start. */
export async function generated(files, plan = {}) {
  const messages = [];
  const skipped = [];
  const startMs = performance.now();
  const outbox = {
    add: async (message) =>
      messages.push({ ...message, text: String(message.body), atMs: performance.now() - startMs }) > 0,
    flush: async () => undefined,
    settle: async () => undefined,
  };
  await generate(
    { zone: TimeZone.UTC, ...plan },
    {
      files,
      outboxes: { ride: outbox, fare: outbox },
      onSkip: (row) => skipped.push(row),
      signal: new AbortController().signal,
    },
  );
  return { messages, skipped };
}

/** Starts the generator on a broker, through the real SDK. */
export function sendTo(broker, files, { plan = {}, env = broker.env(), ...limits } = {}) {
  const settings = readSettings(env);
  const stop = new AbortController();
  const run = { sent: { ride: 0, fare: 0 }, skipped: [], retries: [], stop: () => stop.abort() };
  async function send() {
    const senders = [];
    const outboxes = {};
    try {
      for (const side of ['ride', 'fare']) {
        senders.push(
          await openSender(settings, side, {
            patienceMs: 60_000,
            ...limits,
            onRetry: (fault) => run.retries.push(fault),
          }),
        );
        outboxes[side] = new HubOutbox(senders.at(-1), (count) => (run.sent[side] += count), run.stop);
      }
      const onSkip = (row) => run.skipped.push(row);
      await generate({ zone: TimeZone.UTC, ...plan }, { files, outboxes, onSkip, signal: stop.signal });
    } finally {
      await Promise.all(senders.map((sender) => sender.close()));
    }
  }
  return Object.assign(run, { done: send() });
}

export const eventually = { timeout: 100_000, interval: 25 };
