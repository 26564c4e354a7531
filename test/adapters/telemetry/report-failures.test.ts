import { once } from 'node:events';
import { createServer } from 'node:http';
import { getClient } from '@azure-rest/core-client';
import { expect, onTestFinished, test } from 'vitest';
import { readSettings } from '../../../src/adapters/settings.js';
import { openTelemetry } from '../../../src/adapters/telemetry/open-telemetry.js';
import { reportFailures } from '../../../src/adapters/telemetry/insights-client.js';

/** The warnings of one send through the HTTP client that the exporter is built on. Like the SDK, it throws nothing. */
async function warningsOf(answer) {
  const server = createServer(answer).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const warnings = [];
  const sends = [];
  const connect = async (_, complain) => {
    const client = getClient(`http://127.0.0.1:${server.address().port}`, {
      allowInsecureConnection: true,
      retryOptions: { maxRetries: 0 },
      additionalPolicies: [{ policy: reportFailures(complain), position: 'perCall' }],
    });
    const flush = async () => void sends.push(client.pathUnchecked('/track').post().then(String, String));
    return { trackMetric: () => undefined, flush, shutdown: async () => undefined };
  };
  const settings = readSettings({ APPLICATIONINSIGHTS_CONNECTION_STRING: 'InstrumentationKey=0' });
  const telemetry = openTelemetry(settings, { connect, warn: (message) => warnings.push(message) });
  telemetry.record('tripsout', 1);
  await telemetry.close();
  expect(await Promise.all(sends)).toHaveLength(1);
  return warnings;
}

test.each([
  [200, []],
  [206, [expect.stringMatching(/^Metrics could not be sent .* answered 206$/)]],
  [403, [expect.stringContaining('Monitoring Metrics Publisher')]],
  [503, [expect.stringContaining('answered 503')]],
])('a send that is answered with %i is logged if it failed', async (status, expected) => {
  expect(await warningsOf((_, response) => response.writeHead(status).end())).toEqual(expected);
});

test('a send whose connection breaks is logged', async () => {
  expect(await warningsOf((request) => request.destroy())).toEqual([expect.stringContaining('hang up')]);
});
