// Loads the deployed bundle, hands it one batch, and tells how long this process had then lived.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { packagePath } from '../src/files/package-root.js';
import { loadFunctions } from '../src/local/host.js';
import type { StatusReport } from '../src/pipeline/query/api/status-reply.js';

const { file } = JSON.parse(process.argv[2]) as { file: string };
const host = await loadFunctions(() => import(pathToFileURL(packagePath('dist/app/index.js')).href));
const loadedMs = performance.now();
const events = readFileSync(file, 'utf8')
  .split('\n')
  .map((line, sequenceNumber) => ({ body: Buffer.from(line), sequenceNumber, enqueuedMs: Date.now() }));
await host.deliver({ side: 'ride', partition: '0', events });
const storedMs = performance.now();
const reply = await host.request({ method: 'GET', url: 'http://127.0.0.1/api/status', headers: {} });
const { rides } = (JSON.parse(Buffer.from(reply?.body ?? []).toString()) as StatusReport).summary;
if (rides.unmatched < events.length || rides.unmatched !== rides.read)
  throw new Error('The rides were not all stored');
process.send?.([loadedMs, storedMs], () => process.exit());
