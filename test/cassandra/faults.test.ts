import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { StoreError } from '../../src/domain/errors.js';
import { noTelemetry } from '../../src/pipeline/ports/telemetry.js';
import { hourAt, statsCopy, windowRow } from '../adapters/stores/results-contract.js';
import { useAzurite } from '../support/azurite.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { loseReply, neverAnswer, refuse, startCqlProxy, through } from './cql-proxy.js';
import { resultsFor, useCql } from './cql.js';

const cql = useCql();
const azurite = useAzurite();
const env = cql.env();
const eventually = (read) => expect.poll(read, { timeout: 120_000, interval: 100 });

const overloaded = (waitMs) =>
  refuse(
    0x1001,
    `Request rate is large: ActivityID=1, RetryAfterMs=${waitMs}, Additional details='TooManyRequests (429)'`,
  );

/** A connected store behind a proxy. */
async function proxied(limits = {}) {
  await resultsFor(env).pin('pin');
  const proxy = await startCqlProxy();
  const metrics = [];
  const telemetry = { ...noTelemetry, record: (...metric) => metrics.push(metric) };
  const results = resultsFor(through(proxy, env), { limits, telemetry });
  await eventually(() => results.holdsForeignRows()).toBe(false);
  return { proxy, results, metrics };
}

test("Cosmos DB's overloaded error is waited out as it asks, more often than other faults are tried", async () => {
  const { proxy, results, metrics } = await proxied({ tries: 2, backOffMs: 1 });
  const waitsMs = [300, 5, 5, 200];
  const arrivalsMs = [];
  const timed =
    (fault) =>
    (...given) => {
      arrivalsMs.push(performance.now());
      fault(...given);
    };
  proxy.faults.push(
    ...waitsMs.map((waitMs) => timed(overloaded(waitMs))),
    timed((frame, _, server) => server.write(frame)),
  );
  expect(await results.replaceWindow(windowRow(0))).toBe(true);
  // A timer may fire a moment early by another clock.
  waitsMs.forEach((waitMs, index) =>
    expect(arrivalsMs[index + 1] - arrivalsMs[index]).toBeGreaterThan(waitMs - 3),
  );
  expect(metrics).toEqual(Array(4).fill(['throttled', 1, { store: 'cassandra' }]));
});

test('a wait that would pass the deadline fails at once, and says what to do', async () => {
  const { proxy, results } = await proxied();
  proxy.faults.push(overloaded(3_600_000));
  await expect(results.readPin()).rejects.toThrow(/stayed overloaded.*raise the throughput/);
  expect(await results.readPin()).toBe('pin');
});

test('a passing fault is tried a few times, and a refusal is not', async () => {
  const { proxy, results } = await proxied({ tries: 3 });
  const fault = refuse(0x0000, 'internal error');
  proxy.faults.push(fault, fault);
  expect(await results.readPin()).toBe('pin');
  proxy.faults.push(fault, fault, fault);
  await expect(results.readPin()).rejects.toThrow('internal error');
  proxy.faults.push(refuse(0x2200, 'Consistency level LocalQuorum is not supported'));
  await expect(results.readPin()).rejects.toThrow('default consistency to Strong');
});

test('a write whose reply is lost lands once, and is never reported as a win twice', async () => {
  const { proxy, results } = await proxied();
  const direct = resultsFor(env);
  proxy.faults.push(loseReply);
  expect(await results.replaceWindow(windowRow(3600)).catch((error) => !(error instanceof StoreError))).toBe(
    false,
  );
  expect(await direct.readWindow(3600)).toEqual(windowRow(3600));

  await eventually(() => results.readPin()).toBe('pin');
  proxy.faults.push(loseReply);
  await eventually(() => results.putStats(hourAt(0), [statsCopy('A', 2)]).then(() => 'done')).toBe('done');
  expect(await direct.readStats(['A'], hourAt(0))).toMatchObject([{ rides: 2, revision: 1 }]);
});

test('a call that is never answered meets the deadline, and the store recovers', async () => {
  const { proxy, results } = await proxied({ deadlineMs: 6000 });
  proxy.faults.push(neverAnswer);
  await expect(results.readPin()).rejects.toThrow(/did not reply before timeout/);
  await eventually(() => results.readPin()).toBe('pin');
});

test('the store fails while the server is down, from the start or later, and recovers by itself', async () => {
  await resultsFor(env).pin('pin');
  const proxy = await startCqlProxy();
  const results = resultsFor(through(proxy, env));
  for (let outage = 0; outage < 2; outage++) {
    proxy.setDown(true);
    for (let call = 0; call < 3; call++) await expect(results.readPin()).rejects.toThrow(StoreError);
    proxy.setDown(false);
    await eventually(() => results.readPin()).toBe('pin');
  }
});

test('a wrong data center is named, with the right one', async () => {
  const results = resultsFor({ ...env, CASSANDRA_DATACENTER: 'East US' });
  await expect(results.readPin()).rejects.toThrow(/CASSANDRA_DATACENTER.*East US.*datacenter1/);
});

test.skipIf(spawnSync('openssl', ['version']).error)(
  "TLS sends the host's name, and needs a trusted certificate",
  async () => {
    const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(scratchFolder(), name));
    const request =
      'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost -addext subjectAltName=DNS:localhost';
    execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
    const proxy = await startCqlProxy({ tls: { key: readFileSync(key), cert: readFileSync(cert) } });
    const secure = {
      ...cql.env(),
      CASSANDRA_CONTACT_POINTS: `localhost:${proxy.port}`,
      CASSANDRA_TLS: 'true',
    };
    await expect(resultsFor(secure).readPin()).rejects.toThrow(/self.signed certificate.*CASSANDRA_TLS/);

    // Only a new process can be told to trust it. That it finds the keyspace empty shows that it got through.
    const { stderr } = await runCli(['compare'], {
      env: { ...azurite.env(), ...secure, NODE_EXTRA_CA_CERTS: cert },
    });
    expect(stderr).toContain('holds no results');
    expect(new Set(proxy.serverNames)).toEqual(new Set(['localhost']));
  },
);
