import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { resourceManager, SIZE_TAGS, writeSize } from '../../scripts/azd-size.js';
import { DEFAULTS } from '../../src/adapters/settings.js';
import { scratchFolder } from '../support/cli.js';
import { argumentOf, defaultOf, resourcesOf, template } from './template.js';

const NO_GROUP = [404, { error: { code: 'ResourceGroupNotFound' } }];
const UNTAGGED = [200, { tags: { 'azd-env-name': 'dev' } }];
const tagged = (partitions, shards) => [
  200,
  { tags: { [SIZE_TAGS.PARTITION_COUNT]: partitions, [SIZE_TAGS.SHARD_COUNT]: shards } },
];

/** An environment's lines after the hook, where each subscription answers so about the environment's group. */
async function sized(lines, subscriptions) {
  const replies = {
    '/subscriptions': [200, { value: Object.keys(subscriptions).map((id) => ({ subscriptionId: id })) }],
  };
  for (const [id, reply] of Object.entries(subscriptions))
    replies[`/subscriptions/${id}/resourcegroups/rg-tipstream-dev`] = reply;
  const server = createServer(({ url, headers }, response) => {
    const [status, body] =
      headers.authorization === 'Bearer token' ? replies[url.split('?api-version=')[0]] : [401, {}];
    response.writeHead(status, { connection: 'close' }).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const path = join(scratchFolder(), '.env');
  writeFileSync(path, lines.join('\n'));
  const read = resourceManager(`http://127.0.0.1:${server.address().port}`, () => 'token');
  await writeSize(path, { AZURE_ENV_NAME: 'dev' }, read);
  return readFileSync(path, 'utf8').split('\n').filter(Boolean);
}

const SMALL = ['PARTITION_COUNT=1', 'SHARD_COUNT=1'];

test.each([
  ['has one partition and one shard', [], SMALL],
  ['has them in place of an empty setting', ['SHARD_COUNT=""'], SMALL],
  [
    'has a shard for each partition that it asks for',
    ['PARTITION_COUNT="4"'],
    ['PARTITION_COUNT="4"', 'SHARD_COUNT=4'],
  ],
  ['keeps the shards that it asks for', ['SHARD_COUNT=8'], ['SHARD_COUNT=8', 'PARTITION_COUNT=1']],
  ["on others' hubs keeps the default", ['EXISTING_NAMESPACE_ID="/x"'], ['EXISTING_NAMESPACE_ID="/x"']],
])('a new environment %s', async (_, lines, expected) => {
  expect(await sized(lines, { a: NO_GROUP, b: NO_GROUP })).toEqual(expected);
});

test.each([
  ['an earlier release', UNTAGGED, []],
  ['an earlier release, and then this one', tagged('8', ''), ['PARTITION_COUNT=8']],
  ['this release', tagged('1', '1'), SMALL],
])('on a fresh machine, what %s deployed keeps its size', async (_, group, added) => {
  const chosen = 'AZURE_SUBSCRIPTION_ID="b"';
  expect(await sized([chosen], { a: tagged('2', '2'), b: group })).toEqual([chosen, ...added]);
  expect(await sized([], { a: NO_GROUP, b: group })).toEqual(added);
});

test("an earlier release's four partitions keep their eight shards", async () => {
  expect(await sized(['PARTITION_COUNT=4'], { a: UNTAGGED })).toEqual(['PARTITION_COUNT=4']);
});

test('a size that was cleared after a deployment comes back', async () => {
  const outputs = ['TIPSTREAM_URL="x"', 'DEPLOYED_PARTITION_COUNT=1', 'DEPLOYED_SHARD_COUNT=1'];
  expect(await sized([...outputs, 'SHARD_COUNT=""'], {})).toEqual([...outputs, ...SMALL]);
});

test.each([
  ['403 AuthorizationFailed', { a: [403, { error: { code: 'AuthorizationFailed' } }] }],
  ['404 SubscriptionNotFound', { a: [404, { error: { code: 'SubscriptionNotFound' } }] }],
  ['no subscription', {}],
  ['several subscriptions', { a: UNTAGGED, b: tagged('1', '1') }],
])('an environment is not taken for new after "%s"', async (message, subscriptions) => {
  await expect(sized([], subscriptions)).rejects.toThrow(message);
});

test('with no size given, the template deploys that of earlier releases, and it records any on the group', () => {
  expect([defaultOf('partitionCount'), defaultOf('shardCount'), DEFAULTS.SHARD_COUNT]).toEqual([8, '', '8']);
  expect(template.variables.groupName).toBe("[format('rg-tipstream-{0}', parameters('environmentName'))]");
  const { tags } = template.resources.group;
  expect(tags).toContain(`'${SIZE_TAGS.PARTITION_COUNT}', string(parameters('partitionCount'))`);
  expect(tags).toContain(`'${SIZE_TAGS.SHARD_COUNT}', parameters('shardCount')`);
});

test("Cosmos DB's free tier is taken only when asked for, and the default throughput fits in it", () => {
  const [account] = resourcesOf('Microsoft.DocumentDB/databaseAccounts');
  expect(account.properties.enableFreeTier).toBe("[parameters('freeTier')]");
  expect(argumentOf('cosmos', 'freeTier')).toBe("[equals(parameters('cosmosCapacity'), 'free')]");
  expect(argumentOf('cosmos', 'serverless')).toBe("[equals(parameters('cosmosCapacity'), 'serverless')]");
  expect(defaultOf('cosmosMaxThroughput')).toBe(1000);
});
