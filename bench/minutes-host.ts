// Feeds the registered triggers one pair of files after another, with a tick after each, and tells the trips served.
import { join } from 'node:path';
import { openTrips } from '../src/trip-files/trips.js';
import { toWire, type WireMessage } from '../generator/wire-message.js';
import { LocalHubs } from '../src/local/local-hubs.js';
import { readMarkers } from '../src/pipeline/stored/markers.js';
import { loadApp, statsOfHost } from './app.js';

const { folder, pairs } = JSON.parse(process.argv[2]) as { folder: string; pairs: number };
const hubs = new LocalHubs();
const { host, pipeline } = await loadApp(hubs);
for (let pair = 1; pair <= pairs; pair++) {
  const input = await openTrips(
    ['data', 'fare'].map((kind) => join(folder, `trip_${kind}_${pair}.csv`)),
    {},
  );
  const messages: WireMessage[] = [];
  for await (const records of input.records())
    messages.push(...records.map((record) => toWire(record, pipeline.settings.zone)));
  await input.close();
  await Promise.all(
    hubs
      .enqueue(messages, Date.now())
      .flat()
      .map((batch) => host.deliver(batch)),
  );
  await host.fire('closeWindows');
}
hubs.end();
while ((await readMarkers(pipeline)).length > 0) await host.fire('closeWindows');
process.send?.(await statsOfHost(host), () => process.exit());
