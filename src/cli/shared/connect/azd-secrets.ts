import { readSettings, type Environment } from '../../../adapters/settings.js';
import { messageOf, StoreError } from '../../../domain/errors.js';

interface SignIn {
  /** A bearer token of whoever is signed in. */
  token?: (scope: string) => Promise<string>;
}

interface Secret {
  what: string;
  /** The setting that makes the call needless. */
  setting: string;
  role: string;
  method: 'GET' | 'POST';
  url: string;
  scope: string;
  pick: (body: { value?: unknown; functionKeys?: { default?: unknown } }) => unknown;
}

async function signedInToken(scope: string): Promise<string> {
  const { azureCredential } = await import('../../../adapters/credential.js');
  const token = await (await azureCredential(readSettings({}))).getToken(scope);
  if (!token) throw new Error('no token was given');
  return token.token;
}

/** No error quotes a reply's body, which may hold the secret. */
async function fetchSecret({ token = signedInToken }: SignIn, secret: Secret): Promise<string> {
  const failure = (cause: string): StoreError =>
    new StoreError(`Could not fetch ${secret.what}: ${cause}. Or set ${secret.setting}.`);
  const bearer = await token(secret.scope).catch((error: unknown) => {
    throw failure(`sign in with "azd auth login" (${messageOf(error).split('\n')[0]})`);
  });
  const { host } = new URL(secret.url);
  const response = await fetch(secret.url, {
    method: secret.method,
    headers: { authorization: `Bearer ${bearer}` },
    redirect: 'error',
    signal: AbortSignal.timeout(30_000),
  }).catch(() => {
    throw failure(`${host} did not answer`);
  });
  const body = (await response.json().catch(() => null)) as object | null;
  if (response.status === 401 || response.status === 403) {
    throw failure(
      `${host} refused (${response.status}); you need the role ${secret.role}, and a network path to it`,
    );
  }
  if (!response.ok) throw failure(`${host} answered ${response.status}; try "azd env refresh"`);
  const value = secret.pick(body ?? {});
  if (typeof value !== 'string' || value === '') throw failure(`the reply of ${host} does not hold it`);
  return value;
}

/** The function key, if `url` is the app of the azd environment. No other address is ever given it. */
export async function azdFunctionKey(
  url: string,
  azd: Environment,
  signIn: SignIn = {},
): Promise<string | undefined> {
  // `api` is the function app's address in Azure Resource Manager.
  const { TIPSTREAM_URL: own, TIPSTREAM_FUNCTION_APP_API: api } = azd;
  if (!own || !api || !URL.canParse(url) || !URL.canParse(own)) return undefined;
  if (new URL(url).origin !== new URL(own).origin) return undefined;
  return fetchSecret(signIn, {
    what: 'the function key',
    setting: 'TIPSTREAM_KEY',
    role: 'Website Contributor on the app',
    method: 'POST',
    url: `${api}/host/default/listKeys?api-version=2024-04-01`,
    scope: `${new URL(api).origin}/.default`,
    pick: (body) => body.functionKeys?.default,
  });
}

/** Adds `CASSANDRA_PASSWORD` from the vault, if it is missing and the server is the azd environment's own. */
export async function withAzdPassword(
  env: Environment,
  azd: Environment,
  signIn: SignIn = {},
): Promise<Environment> {
  const { TIPSTREAM_VAULT_URL: url, CASSANDRA_CONTACT_POINTS: own } = azd;
  if (!url || !own || env.CASSANDRA_PASSWORD || env.CASSANDRA_CONTACT_POINTS !== own) return env;
  const password = await fetchSecret(signIn, {
    what: 'the Cassandra password',
    setting: 'CASSANDRA_PASSWORD',
    role: 'Key Vault Secrets User on the vault',
    method: 'GET',
    url: `${url}?api-version=7.4`,
    // A vault's scope is its host without the vault's own name, in every cloud.
    scope: `https://${new URL(url).hostname.replace(/^[^.]+\./, '')}/.default`,
    pick: (body) => body.value,
  });
  return { ...env, CASSANDRA_PASSWORD: password };
}
