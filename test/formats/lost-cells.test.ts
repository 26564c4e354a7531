import { expect, test } from 'vitest';
import { empty } from '../pipeline/operations/stored-app.js';
import { tripsAt } from '../pipeline/test-pipeline.js';
import { useAzurite } from '../support/azurite.js';
import { openFixture } from './open-fixture.js';

const azurite = useAzurite();

test.each(['v1', 'v2'])(
  'a row of %s is not revised from cells that were lost and refilled',
  async (release) => {
    const app = await openFixture(azurite, `test/fixtures/${release}`);
    const range = 'from=2013-01-01T08:00&to=2013-01-01T09:00';
    const before = await app.brief(range);
    expect(before).not.toEqual([]);
    await empty(app.stores.cells);
    // These outnumber the row in halves, in revisions and in page versions.
    for (const trip of tripsAt('08:15', 12, { revision: 2 ** 45 })) await app.sendTrips([trip]);
    await app.closeAll();
    expect(await app.brief(range)).toEqual(before);
    expect((await app.status()).warnings.map(({ code }) => code)).toContain('cells-lost');
  },
);
