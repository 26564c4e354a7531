// Chooses an environment's partitions and shards. Neither can change once it is deployed: Event Hubs Standard
// fixes the partitions, and the stored cells pin the shards. So only an environment that Azure does not have
// gets the small size. The template's own default stays at the eight that environments had before.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';

/** The partitions of each hub, and the shards, of a new environment. docs/cost.md says what they carry. */
export const NEW_SIZE = 1;

/** The tags in which the template records each setting on the resource group. */
export const SIZE_TAGS = { PARTITION_COUNT: 'tipstream-partitions', SHARD_COUNT: 'tipstream-shards' };

/** Reads from Azure Resource Manager as whoever is signed in to azd. What does not exist is `undefined`. */
export function resourceManager(origin = 'https://management.azure.com', tokenOf = azdToken) {
  let token;
  return async (path) => {
    token ??= tokenOf();
    const reply = await fetch(`${origin}${path}`, {
      headers: { authorization: `Bearer ${token}` },
      signal: AbortSignal.timeout(60_000),
    });
    const body = await reply.json().catch(() => undefined);
    if (reply.ok && body) return body;
    if (body?.error?.code === 'ResourceGroupNotFound') return undefined;
    throw new Error(`${path} answered ${reply.status} ${body?.error?.code ?? reply.statusText}`);
  };
}

function azdToken() {
  return JSON.parse(execFileSync('azd', ['auth', 'token', '--output', 'json'], { encoding: 'utf8' })).token;
}

/** The first `azd up` on a machine runs its hook before it asks for a subscription, so any may have the group. */
async function findGroup({ AZURE_ENV_NAME, AZURE_SUBSCRIPTION_ID }, read) {
  const subscriptions = AZURE_SUBSCRIPTION_ID
    ? [{ subscriptionId: AZURE_SUBSCRIPTION_ID }]
    : (await read('/subscriptions?api-version=2021-01-01')).value;
  if (subscriptions.length === 0) throw new Error('the account sees no subscription');
  const groups = [];
  for (const { subscriptionId } of subscriptions) {
    const id = `/subscriptions/${subscriptionId}/resourcegroups/rg-tipstream-${AZURE_ENV_NAME}`;
    const group = await read(`${id}?api-version=2021-04-01`);
    if (group) groups.push(group);
  }
  if (groups.length > 1) throw new Error('several subscriptions have one of that name, and none is chosen');
  return groups[0];
}

/** The size of an azd environment that has `values`. What is empty here takes the template's default. */
async function sizeOf(values, read) {
  const each = (valueOf) => Object.keys(SIZE_TAGS).map((name) => [name, valueOf(name)]);
  // Every release's deployment has this output, and `azd down` erases it.
  if (values.TIPSTREAM_URL) return each((name) => values[`DEPLOYED_${name}`]);
  const group = await findGroup(values, read);
  if (group) return each((name) => group.tags?.[SIZE_TAGS[name]]);
  // Hubs that exist already have partitions of their own, and the reference's have eight.
  return each(() => values.PARTITION_COUNT || (values.EXISTING_NAMESPACE_ID ? '' : NEW_SIZE));
}

/** Adds what an environment's file lacks of its size, and gives the new lines. As in azd, the file wins over `env`. */
export async function writeSize(path, env, read = resourceManager()) {
  const lines = readFileSync(path, 'utf8').split(/\r?\n/);
  const entries = lines.map((line) => /^(\w+)=(["']?)(.*)\2$/.exec(line) ?? []);
  const values = { ...env, ...Object.fromEntries(entries.map(([, name, , value]) => [name, value])) };
  if (Object.keys(SIZE_TAGS).every((name) => values[name])) return [];
  const size = new Map((await sizeOf(values, read)).filter(([name, value]) => value && !values[name]));
  const added = [...size].map(([name, value]) => `${name}=${value}`);
  const kept = lines.filter((line, at) => line && !size.has(entries[at][1]));
  if (added.length > 0) writeFileSync(path, `${[...kept, ...added].join('\n')}\n`);
  return added;
}
