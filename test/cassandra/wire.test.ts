import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test, vi } from 'vitest';
import { useAzurite } from '../support/azurite.js';
import { startBroker } from '../support/broker/broker.js';
import { runCli, scratchFolder, startDev } from '../support/cli.js';
import {
  describeRealData,
  expectedSummary,
  expectRealStats,
  expectSameStats,
  realData,
} from '../support/real-data.js';
import { useCql } from './cql.js';

const cql = useCql();
const azurite = useAzurite();
const eventually = { timeout: 280_000, interval: 250 };

const readOf = ({ summary }) => summary.rides.read + summary.fares.read;

/** Hubs, storage and a keyspace that outlive the hosts that are started on them. */
async function deployment(settings) {
  const broker = await startBroker();
  const env = { ...broker.env(), ...azurite.env(), ...cql.env(), IDLE_TIMEOUT: '2s', ...settings };
  const sent = () => broker.batches.reduce((sum, { count }) => sum + count, 0);

  async function startHost() {
    const host = await startDev(['--event-hubs'], { env });
    onTestFinished(() => host.stop('SIGKILL'));
    const until = (check) =>
      vi.waitFor(async () => {
        const status = await host.json('/api/status');
        check(status);
        return status;
      }, eventually);
    const caughtUp = () =>
      until((status) => {
        expect(readOf(status), host.seen.stderr).toBe(sent());
        expect(status, host.seen.stderr).toMatchObject({ pendingSpans: 0, openWindows: [], gaps: [] });
      });
    return { ...host, until, caughtUp };
  }

  async function generate(...args) {
    const { code, stderr } = await runCli(['generate', ...args], { env: broker.env() });
    expect(code, stderr).toBe(0);
  }

  /** Kills a host amid its batches, with part of every partition unread, and gives the next one. */
  async function killHostAndStartAgain() {
    const third = Math.floor(
      Math.min(...broker.hubs.get('taxi-ride-eh').partitions.map(({ next }) => next)) / 3,
    );
    broker.letReadBelow(third);
    const doomed = await startHost();
    await doomed.until((status) => expect(readOf(status)).toBe(16 * third));
    broker.letReadBelow(2 * third);
    await doomed.until((status) => expect(readOf(status)).toBeGreaterThan(16 * third));
    expect(await doomed.stop('SIGKILL')).toMatchObject({ signal: 'SIGKILL' });
    broker.dropConnections();
    broker.letReadBelow(Infinity);
    return startHost();
  }

  /** What a query that was written for the reference finds, against the statistics as CSV. */
  async function expectTable(csv) {
    const rows = await cql.run(`SELECT * FROM ${env.CASSANDRA_KEYSPACE}.neighborhoodstats`);
    const stored = rows.map((row) => [
      row.window_end.toISOString().replace('.000', ''),
      row.neighborhood,
      row.number_of_rides.toNumber(),
      row.total_fare_amount,
      row.total_tip_amount,
      row.total_miles,
    ]);
    const wanted = parse(csv, { from: 2 }).map((row) => [row[1], row[2], ...row.slice(3, 7).map(Number)]);
    expect(stored.map(String).sort()).toEqual(wanted.map(String).sort());
  }

  return { startHost, generate, killHostAndStartAgain, expectTable };
}

test('a sample, sent in disorder to a host that is killed, gives what replay gives', async () => {
  const trips = scratchFolder();
  const summaryFile = join(scratchFolder(), 'summary.json');
  await runCli(['sample', trips, '--trips', '1500', '--trips-per-hour', '500']);
  const replayed = await runCli(['replay', trips, '--format', 'csv', '--summary', summaryFile]);
  const wanted = JSON.parse(readFileSync(summaryFile, 'utf8'));
  expect(wanted.trips).toBe(1500);

  const app = await deployment({});
  await app.generate(trips, '--repeats', '10%', '--delays', '20%', '--broken', '2%');
  const host = await app.killHostAndStartAgain();
  const { summary } = await host.caughtUp();

  expectSameStats(await host.statsCsv(), replayed.stdout);
  await app.expectTable(replayed.stdout);
  expect(summary.trips).toBe(wanted.trips);
  for (const side of ['rides', 'fares']) {
    expect(summary[side].unmatched).toBe(wanted[side].unmatched);
    expect(summary[side].repeated).toBeGreaterThan(wanted[side].repeated);
    expect(summary[side].malformed).toBeGreaterThan(wanted[side].malformed);
  }
});

describeRealData('the first hour of the DEBS trips, by the minute', () => {
  const trips = realData('trips/debs-first-hour.csv');
  const settings = {
    WINDOW_INTERVAL: '1 minute',
    NEIGHBORHOOD_FILE: realData('boundaries/ZillowNeighborhoods-NY.zip'),
  };

  async function expectExact(app, host) {
    expect((await host.caughtUp()).summary).toEqual(expectedSummary('debs-zillow-1m'));
    expectRealStats(await host.statsCsv(), 'debs-zillow-1m');
    await app.expectTable(readFileSync(realData('expected/debs-zillow-1m.csv'), 'utf8'));
  }

  test('is exact when it is sent to a running host', async () => {
    const app = await deployment(settings);
    const host = await app.startHost();
    await app.generate(trips);
    await expectExact(app, host);
  });

  test('is exact when the host is killed and started again', async () => {
    const app = await deployment(settings);
    await app.generate(trips);
    await expectExact(app, await app.killHostAndStartAgain());
  });
});
