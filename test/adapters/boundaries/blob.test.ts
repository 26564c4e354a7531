import { inspect } from 'node:util';
import { BlobSASPermissions, BlobServiceClient } from '@azure/storage-blob';
import { beforeAll, expect, test } from 'vitest';
import { readSettings } from '../../../src/adapters/settings.js';
import { zip } from '../../trip-files/support.js';
import { useAzurite } from '../../support/azurite.js';
import { expectRefusal, expectTown, geojson, loadPath, shapefile, TOWN } from './support.js';

const azurite = useAzurite();
let container;

beforeAll(async () => {
  container = BlobServiceClient.fromConnectionString(azurite.connectionString).getContainerClient('maps');
  await container.create();
  const blobs = {
    'new york/town.zip': zip(shapefile()),
    'town.geojson': geojson(),
    ...shapefile(TOWN, { encoding: 'cp850', cpg: '850' }),
  };
  for (const [name, content] of Object.entries(blobs)) {
    await container.getBlockBlobClient(name).uploadData(Buffer.from(content));
  }
});

const ownAccount = () => readSettings(azurite.env());
const signed = (name, hours) =>
  container.getBlobClient(name).generateSasUrl({
    permissions: BlobSASPermissions.parse('r'),
    expiresOn: new Date(Date.now() + hours * 3_600_000),
  });

test.each(['new york/town.zip', 'town.geojson', 'town.shp'])(
  "%s is read from the app's own account",
  async (name) => {
    expectTown(await loadPath(container.getBlobClient(name).url, {}, ownAccount()));
  },
);

test('a blob of another account is read with its SAS, which is never shown', async () => {
  const boundaries = await loadPath(await signed('town.geojson', 1));
  expectTown(boundaries);
  expect(boundaries.description).toBe(`${container.url}/town.geojson (names from Name)`);
});

test('a private blob with no SAS is refused', () =>
  expectRefusal(loadPath(`${container.url}/town.geojson`), /was refused \(403.*needs a SAS/));

test('a SAS that has expired is refused, and is nowhere in the error', async () => {
  const loading = loadPath(await signed('town.geojson', -1));
  await expectRefusal(loading, /town\.geojson was refused \(403/);
  expect(inspect(await loading.catch((error) => error), { depth: 9 })).not.toContain('sig=');
});

test('a blob that is not there is named', () =>
  expectRefusal(loadPath(`${container.url}/gone.zip`, {}, ownAccount()), /gone\.zip was not found/));
