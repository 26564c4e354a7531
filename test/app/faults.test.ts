import { expect, test } from 'vitest';
import { azuriteConnectionString } from '../../scripts/azurite.js';
import { startHttpProxy } from '../adapters/storage/http-proxy.js';
import { useAzurite } from '../support/azurite.js';
import { scratchFolder } from '../support/cli.js';
import { dev, pipedTrips, replayed, served, smallSample, moreTripsThan } from './support.js';

const azurite = useAzurite();

test('an app that is killed in mid-stream, twice, ends with exact totals and accounting', async () => {
  const files = await smallSample();
  const args = [files, '--window', '10m', '--data-dir', scratchFolder()];
  for (const trips of [0, 100]) {
    const app = await dev([...args, '--rate', '100']);
    await moreTripsThan(trips, app);
    expect(await app.stop('SIGKILL')).toMatchObject({
      signal: 'SIGKILL',
      stdout: expect.not.stringContaining('Caught up'),
    });
  }
  expect(await served(await dev(args))).toEqual(await replayed([files, '--window', '10m']));
}, 300_000);

test('a storage account is cut off in mid-stream and comes back, and the totals are exact', async () => {
  const proxy = await startHttpProxy(azurite.ports.table);
  const connectionString = azuriteConnectionString({ ...azurite.ports, table: proxy.port });
  const { input, whole, sendTheRest } = pipedTrips();
  const app = await dev(['-'], { input, env: { STORAGE_CONNECTION_STRING: connectionString } });
  await moreTripsThan(0, app);

  proxy.faults = Array(100_000).fill(({ outgoing }) => outgoing.destroy());
  sendTheRest();
  await app.waitFor(/failed, and will be delivered again: .*Table Storage/);
  expect((await fetch(`${app.url}/api/stats`)).status).toBe(503);
  proxy.faults = [];

  const result = await served(app);
  expect(result).toEqual(await replayed(['-'], { input: whole }));
  expect(result.summary.trips).toBe(3000);
});
