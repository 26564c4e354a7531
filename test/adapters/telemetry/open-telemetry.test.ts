import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { readSettings } from '../../../src/adapters/settings.js';
import { openTelemetry, SEND_EVERY_MS } from '../../../src/adapters/telemetry/open-telemetry.js';
import { noTelemetry } from '../../../src/pipeline/ports/telemetry.js';

const KEY = '00000000-0000-0000-0000-000000000001';
const settings = readSettings({ APPLICATIONINSIGHTS_CONNECTION_STRING: `InstrumentationKey=${KEY}` });

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function open() {
  const sent = [];
  const warnings = [];
  const client = {
    trackMetric: (measurement) => sent.push(measurement),
    flush: vi.fn(async () => undefined),
    shutdown: vi.fn(async () => undefined),
  };
  const connect = vi.fn(async () => client);
  const telemetry = openTelemetry(settings, { connect, warn: (message) => warnings.push(message) });
  return { telemetry, sent, warnings, client, connect };
}

test('without a connection string nothing is loaded or kept', () => {
  expect(openTelemetry(readSettings({}), { warn: console.warn })).toBe(noTelemetry);
});

test('the SDK is not loaded for a first batch, nor ever if nothing was recorded', async () => {
  const { telemetry, connect } = open();
  telemetry.record('eventsin', 5, { side: 'ride' });
  await telemetry.flush();
  expect(connect).not.toHaveBeenCalled();

  const unused = open();
  await unused.telemetry.close();
  expect(unused.connect).not.toHaveBeenCalled();
});

test('counts go as one sum for each series that is not zero, even if no invocation follows', async () => {
  const { telemetry, sent, client, connect } = open();
  for (let batch = 0; batch < 1000; batch++) {
    telemetry.record('eventsin', 3, { side: 'ride' });
    telemetry.record(
      'deadletters',
      1,
      batch % 2 ? { side: 'fare', reason: 'conflict' } : { reason: 'conflict', side: 'fare' },
    );
  }
  telemetry.record('malformedrides', 0);
  telemetry.record('eventsin', 7, { side: 'fare' });
  await vi.advanceTimersByTimeAsync(SEND_EVERY_MS);
  expect(sent).toEqual([
    { name: 'eventsin', value: 3000, properties: { side: 'ride' } },
    { name: 'deadletters', value: 1000, properties: { side: 'fare', reason: 'conflict' } },
    { name: 'eventsin', value: 7, properties: { side: 'fare' } },
  ]);

  telemetry.record('tripsout', 2);
  await telemetry.close();
  expect(sent.slice(3)).toEqual([{ name: 'tripsout', value: 2, properties: {} }]);
  expect([connect, client.flush, client.shutdown].map(({ mock }) => mock.calls.length)).toEqual([1, 2, 1]);
});

test('a process reports after a minute, and then once in each five minutes of the clock', async () => {
  vi.setSystemTime('2026-01-01T10:01:10Z');
  const { telemetry, sent, client } = open();
  const sentAt = [];
  client.flush.mockImplementation(async () => void sentAt.push(new Date().toISOString().slice(11, 19)));
  for (let batch = 0; batch < 80; batch++) {
    telemetry.record('eventsin', 1);
    await telemetry.flush();
    await vi.advanceTimersByTimeAsync(15_000);
  }
  expect(sentAt).toEqual(['10:02:10', '10:04:20', '10:09:20', '10:14:20', '10:19:20']);
  expect(sent.map(({ value }) => value)).toEqual([4, 9, 20, 20, 20]);
});

test('a gauge keeps each of its values, and one below zero counts as zero', async () => {
  const { telemetry, sent } = open();
  for (const value of [5, 0, NaN, -3, Infinity, 5]) telemetry.record('storedelayms', value);
  await telemetry.close();
  expect(sent.map(({ value }) => value)).toEqual([5, 0, 0, 5]);
});

test('an invocation sends what is overdue, as after an instance was frozen', async () => {
  const { telemetry, sent } = open();
  telemetry.record('revisions', 1);
  vi.setSystemTime(Date.now() + SEND_EVERY_MS);
  await telemetry.flush();
  expect(sent).toHaveLength(1);
});

test('a failed connection loses no count, throws nothing and shows no key', async () => {
  const { telemetry, sent, warnings, connect } = open();
  connect.mockRejectedValueOnce(new Error(`bad InstrumentationKey=${KEY};`));
  telemetry.record('malformedrides', 2);
  await vi.advanceTimersByTimeAsync(SEND_EVERY_MS);
  telemetry.record('malformedrides', 3);
  await telemetry.close();
  expect(sent).toMatchObject([{ name: 'malformedrides', value: 5 }]);
  expect(warnings).toEqual(['Metrics could not be sent to Application Insights: bad InstrumentationKey=…;']);
});

test('a collector that never answers does not hold an invocation or a shutdown', async () => {
  const { telemetry, client } = open();
  client.flush.mockReturnValue(new Promise(() => undefined));
  telemetry.record('tripsout', 1);
  vi.setSystemTime(Date.now() + SEND_EVERY_MS);
  const ended = vi.fn();
  void Promise.all([telemetry.flush(), telemetry.close()]).then(ended);
  await vi.advanceTimersByTimeAsync(2_000);
  expect(ended).toHaveBeenCalled();
});
