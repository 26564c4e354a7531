import { memoryStores } from '../support/memory/stores.js';
import { readSettings } from '../../src/adapters/settings.js';
import { ingest } from '../../src/pipeline/ingest/ingest.js';
import { createPipeline } from '../../src/pipeline/pipeline.js';
import { noTelemetry } from '../../src/pipeline/ports/telemetry.js';
import { answer } from '../../src/pipeline/query/api/answer.js';
import { readStatus } from '../../src/pipeline/status/status.js';
import { cachedWindows } from '../../src/pipeline/query/cached-windows.js';
import { tick } from '../../src/pipeline/close/tick.js';
import { aFare, aRide, LOCATOR } from '../domain/records.js';

export const TICK_SECONDS = 30;

/** So many trips, each of its own cab, at a time of 1 January 2013 such as `08:10`, or at a full time. */
export const tripsAt = (time: string, count = 1, fields = {}) =>
  Array.from({ length: count }, (_, cab) => ({
    medallion: `M${cab}`,
    pickupTime: time.includes('T') ? time : `2013-01-01T${time}`,
    ...fields,
  }));

/** As the host hands a body to a trigger. */
export const bytesOf = (text: string) => Buffer.from(text);

/** The real pipeline between hubs and a clock that the test moves. */
export function testPipeline({ stores = memoryStores(), env = {}, partitions = 1, ...parts } = {}) {
  let nowMs = Date.UTC(2026, 0);
  const newHub = () => Array.from({ length: partitions }, () => ({ events: [], next: 0 }));
  const hubs = { ride: newHub(), fare: newHub() };
  const endsOf = async (side) =>
    hubs[side].map(({ events }, id) => ({
      ...{ id: String(id), isEmpty: events.length === 0, firstSequenceNumber: 0 },
      ...{ lastSequenceNumber: events.length - 1, lastEnqueuedMs: events.at(-1)?.enqueuedMs ?? 0 },
    }));

  const app = {
    stores,
    hubs,
    pipeline: undefined,
    /** A new process on the same stores and hubs, perhaps with other settings or parts. */
    restart(moreEnv = {}, moreParts = {}) {
      app.pipeline = createPipeline({
        ...stores,
        settings: readSettings({ ...env, ...moreEnv }),
        locator: LOCATOR,
        hubs: { partitions: endsOf, close: async () => undefined },
        telemetry: noTelemetry,
        clock: { nowMs: () => nowMs, backOff: async () => undefined },
        warn: () => undefined,
        ...parts,
        ...moreParts,
      });
    },
    wait: (seconds) => void (nowMs += seconds * 1000),
    makeHubsAnew: () => Object.assign(hubs, { ride: newHub(), fare: newHub() }),
    /** Puts messages into a hub, where they are a backlog until `deliver`. */
    enqueue(side, bodies, partition = 0) {
      const { events } = hubs[side][partition];
      for (const body of bodies) events.push({ body, sequenceNumber: events.length, enqueuedMs: nowMs });
    },
    /** Hands a trigger the next events of a partition. If it throws, they come again. */
    async deliver(side, partition = 0, most = Infinity) {
      const own = hubs[side][partition];
      const events = own.events.slice(own.next, own.next + most);
      await ingest(app.pipeline, { side, partition: String(partition), events });
      own.next += events.length;
    },
    send(side, bodies, partition = 0) {
      app.enqueue(side, bodies, partition);
      return app.deliver(side, partition);
    },
    sendRides: (trips, partition = 0) => app.send('ride', trips.map(aRide).map(bytesOf), partition),
    sendFares: (trips, partition = 0) => app.send('fare', trips.map(aFare).map(bytesOf), partition),
    async sendTrips(trips, partition = 0) {
      await app.sendRides(trips, partition);
      await app.sendFares(trips, partition);
    },
    /** Lets time pass, and runs the timer. */
    tick(afterSeconds = TICK_SECONDS) {
      app.wait(afterSeconds);
      return tick(app.pipeline);
    },
    /** A tick after a silence that makes every caught-up partition idle. */
    closeAll: () => app.tick(app.pipeline.settings.idleSeconds + 1),
    ask: (route, query = '') => answer(cachedWindows(app.pipeline), route, new URLSearchParams(query)),
    rows: async (query = '') => JSON.parse((await app.ask('stats', query)).body).rows,
    /** Rows in short: `08:00 3 closed 1` for start, rides, state and revision. Other days show their date. */
    brief: async (query = '') =>
      (await app.rows(query)).map(({ windowStart, rides, state, revision }) =>
        [windowStart.slice(0, 16).replace('2013-01-01T', ''), rides, state, revision].join(' '),
      ),
    status: (waiting = 0) => readStatus(app.pipeline, { waiting }),
    async letters() {
      const letters = [];
      for await (const name of stores.deadLetters.names('')) letters.push(await stores.deadLetters.get(name));
      return letters;
    },
  };
  app.restart();
  return app;
}
