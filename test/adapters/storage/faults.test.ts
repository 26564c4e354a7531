import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { readSettings } from '../../../src/adapters/settings.js';
import { EMULATOR } from '../../../src/adapters/storage/account.js';
import { blobService } from '../../../src/adapters/storage/clients.js';
import { openStores } from '../../../src/adapters/stores.js';
import { FormatError, StoreError } from '../../../src/domain/errors.js';
import { azuriteConnectionString } from '../../../scripts/azurite.js';
import { noTelemetry } from '../../../src/pipeline/ports/telemetry.js';
import { useAzurite } from '../../support/azurite.js';
import {
  answer,
  cutBody,
  loseReply,
  neverAnswer,
  passOn,
  rewriting,
  stallInBody,
  startHttpProxy,
} from './http-proxy.js';
import { statsCopy, windowRow } from '../stores/results-contract.js';

const azurite = useAzurite();
const key = { partition: 'p', row: 'r' };
const one = Uint8Array.of(1);
const two = Uint8Array.of(2);
const letter = {
  version: 1,
  side: 'ride',
  reason: 'malformed',
  detail: 'not JSON',
  body: '{',
  encoding: 'utf8',
};
const refuse = (status, code) => answer(status, { 'odata.error': { code, message: { value: code } } });

/** Stores behind a proxy, and `direct` ones on the same tables. */
async function proxied({ limits = {}, connection = (text) => text } = {}) {
  const table = await startHttpProxy(azurite.ports.table);
  const blob = await startHttpProxy(azurite.ports.blob);
  const env = azurite.env();
  const metrics = [];
  const stores = await openStores(
    readSettings({
      ...env,
      STORAGE_CONNECTION_STRING: connection(azuriteConnectionString({ table: table.port, blob: blob.port })),
    }),
    { ...noTelemetry, record: (...metric) => metrics.push(metric) },
    { deadlineMs: 60_000, tries: 3, backOffMs: 1, ...limits },
  );
  return { ...stores, table, blob, metrics, env, direct: await azurite.stores(env) };
}

test('opening makes no call, and a table or container is made only by the write that misses it', async () => {
  const { cells, deadLetters, table, blob } = await proxied();
  expect([...table.seen, ...blob.seen]).toEqual([]);
  for (const data of [one, two]) await cells.overwrite(key, data);
  for (const name of ['a', 'b']) await deadLetters.put(name, letter);
  expect(table.seen.map((line) => line.split(' ')[0])).toEqual(['PUT', 'POST', 'PUT', 'PUT']);
  expect(blob.seen.map((line) => line.includes('restype=container'))).toEqual([false, true, false, false]);
});

test('a conditional write whose reply is lost lands once, and says to read again', async () => {
  const { cells, table } = await proxied();
  await cells.overwrite({ ...key, row: 'other' }, one);
  for (const data of [one, two]) {
    const etag = (await cells.get(key))?.etag;
    table.faults.push(loseReply);
    expect(await cells.put(key, data, etag)).toBe(false);
    expect((await cells.get(key)).data).toEqual(data);
  }
});

test('pins, statistics and dead letters survive a lost reply', async () => {
  const { results, deadLetters, table, blob } = await proxied();
  table.faults.push(passOn, loseReply, passOn, passOn, loseReply);
  expect(await results.pin('first')).toBe('first');
  await results.putStats({ start: 0, end: 60 }, [statsCopy('A', 1)]);
  table.faults.push(loseReply);
  await results.putStats({ start: 60, end: 120 }, [statsCopy('A', 2)]);
  expect(await results.readStats(['A'], { start: 0, end: 120 })).toMatchObject([{ rides: 1 }, { rides: 2 }]);
  blob.faults.push(passOn, passOn, loseReply);
  await deadLetters.put('a', letter);
  expect(await deadLetters.get('a')).toEqual(letter);
});

test('a reply that breaks off is asked for again', async () => {
  const { cells, deadLetters, table, blob } = await proxied();
  await cells.overwrite(key, one);
  await deadLetters.put('a', letter);
  table.faults.push(cutBody);
  blob.faults.push(cutBody);
  expect((await cells.get(key)).data).toEqual(one);
  expect(await deadLetters.get('a')).toEqual(letter);
});

test('a listing goes on after an empty page, short pages and a failed one', async () => {
  const { cells, table } = await proxied();
  const rows = ['a', 'b', 'c', 'd', 'e'];
  for (const row of rows) await cells.overwrite({ partition: 'p', row }, one);
  const empty = answer(
    200,
    { value: [] },
    { 'x-ms-continuation-nextpartitionkey': btoa('p'), 'x-ms-continuation-nextrowkey': btoa('a') },
  );
  const short = rewriting((path) => path.replace(/top=\d+/, 'top=2'));
  for (const limit of [undefined, 3]) {
    table.faults.push(empty, short, refuse(500, 'InternalError'));
    expect((await cells.list({ partitions: ['p', 'p'], limit })).map(({ row }) => row)).toEqual(
      rows.slice(0, limit),
    );
    expect(table.faults).toEqual([]);
  }
});

test('throttling is counted and waited out, but only so many times', async () => {
  const { cells, table, metrics } = await proxied();
  await cells.overwrite(key, one);
  const busy = refuse(503, 'ServerBusy');
  table.faults.push(busy, busy);
  expect((await cells.get(key)).data).toEqual(one);
  expect(metrics).toEqual(Array(2).fill(['throttled', 1, { store: 'table' }]));
  table.faults.push(busy, busy, busy, busy);
  await expect(cells.get(key)).rejects.toThrow(
    /Could not read \w+cells in Table Storage .*503 \(ServerBusy\)/,
  );
  expect(table.faults).toHaveLength(1);
});

test('a table that is being deleted is a fault, not a lost race', async () => {
  const { cells, table } = await proxied();
  table.faults.push(refuse(409, 'TableBeingDeleted'));
  await expect(cells.put(key, one, undefined)).rejects.toThrow('TableBeingDeleted');
});

test('a 404 that is not about the entity or its table never reads as "no entity"', async () => {
  const { cells, deadLetters, table, blob } = await proxied();
  table.faults.push(answer(404), answer(404));
  blob.faults.push(({ outgoing }) => outgoing.writeHead(404).end());
  await expect(cells.get(key)).rejects.toThrow('404');
  await expect(cells.list({ partitions: ['a', 'z'] })).rejects.toThrow('404');
  await expect(deadLetters.get('a')).rejects.toThrow('404');
});

test.each([
  ['never answers', neverAnswer],
  ['stalls in its reply', stallInBody],
])('a server that %s meets the deadline', async (_, fault) => {
  const { cells, deadLetters, table, blob, direct } = await proxied({ limits: { deadlineMs: 300 } });
  await direct.cells.overwrite(key, one);
  await direct.deadLetters.put('a', letter);
  table.faults.push(fault);
  blob.faults.push(fault);
  await expect(cells.get(key)).rejects.toThrow('did not answer within 0.3 seconds');
  await expect(deadLetters.get('a')).rejects.toThrow('did not answer within 0.3 seconds');
});

const wrongKey = btoa('not the right key');
test.each([
  ['key', wrongKey, (text) => text.replace(EMULATOR.key, wrongKey)],
  [
    'signature',
    'c2VjcmV0',
    (text) =>
      text.replace(
        `AccountKey=${EMULATOR.key}`,
        'SharedAccessSignature=sv=2019-02-02&ss=bt&srt=sco&sp=r&se=2100-01-01&sig=c2VjcmV0',
      ),
  ],
])('a wrong %s is explained, not retried, and nowhere in the error', async (_, secret, connection) => {
  const { cells, deadLetters, table, blob } = await proxied({ connection });
  for (const call of [() => cells.get(key), () => deadLetters.get('a')]) {
    const error = await call().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(StoreError);
    expect(error.message).toMatch(/answered 403.*Check the account key/);
    expect(error.cause).toMatchObject({ statusCode: 403 });
    expect(inspect(error, { depth: 9, showHidden: true })).not.toMatch(new RegExp(`${secret}|SharedKey`));
  }
  expect([table.seen.length, blob.seen.length]).toEqual([1, 1]);
});

test('replacing a window that was just read takes one call', async () => {
  const { results, table, direct } = await proxied();
  await results.replaceWindow(windowRow(0));
  await results.readWindows([0, 3600], true);
  table.seen.length = 0;
  expect(await results.replaceWindow(windowRow(0, { version: 2 }))).toBe(true);
  expect(table.seen).toHaveLength(1);
  await results.readWindow(0);
  await direct.results.replaceWindow(windowRow(0, { version: 3, stamp: 1 }));
  expect(await results.replaceWindow(windowRow(0, { version: 3, stamp: 2 }))).toBe(false);
});

test.each([
  ['{', /damaged/],
  ['{"version":2}', /upgrade tipstream/],
])('the dead letter %s is an error that names it', async (text, problem) => {
  const { deadLetters, env } = await proxied();
  await deadLetters.put('a', letter);
  const container = (await blobService(readSettings(env))).getContainerClient(
    `${env.TABLE_PREFIX}-dead-letters`,
  );
  await container.uploadBlockBlob('bad.json', text, text.length);
  const error = await deadLetters.get('bad.json').catch((thrown) => thrown);
  expect(error).toBeInstanceOf(FormatError);
  expect(error.message).toMatch(problem);
  expect(error.message).toContain('bad.json');
});
