import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { DEFAULTS, type Environment } from '../../../adapters/settings.js';
import { SettingError, UsageError } from '../../../domain/errors.js';
import type { SecretParts } from './azd-secrets.js';

/** Outputs of the template that are not settings of the app. */
export const AZD_OUTPUTS = ['TIPSTREAM_URL', 'TIPSTREAM_FUNCTION_APP_API', 'TIPSTREAM_VAULT_URL'] as const;

/** A command run by a person signs in as that person, and reports no metrics as the app. */
const APP_ONLY: readonly string[] = ['AZURE_CLIENT_ID', 'APPLICATIONINSIGHTS_CONNECTION_STRING'];

const WANTED = [...Object.keys(DEFAULTS), ...AZD_OUTPUTS].filter((name) => !APP_ONLY.includes(name));

function projectFolder(from: string): string | undefined {
  for (let folder = resolve(from); ; folder = dirname(folder)) {
    if (existsSync(join(folder, 'azure.yaml'))) return folder;
    if (folder === dirname(folder)) return undefined;
  }
}

function defaultName(folder: string): string | undefined {
  const path = join(folder, 'config.json');
  if (!existsSync(path)) return undefined;
  const text = readFileSync(path, 'utf8');
  try {
    const { defaultEnvironment } = JSON.parse(text) as { defaultEnvironment?: unknown };
    return typeof defaultEnvironment === 'string' ? defaultEnvironment : undefined;
  } catch {
    throw new UsageError(`${path} is damaged. Write it again with: azd env select NAME`);
  }
}

function environmentsFolder(env: Environment, cwd: string): string | undefined {
  const project = env.TIPSTREAM_AZD === 'off' ? undefined : projectFolder(cwd);
  return project && existsSync(join(project, '.azure')) ? join(project, '.azure') : undefined;
}

export function azdName(env: Environment, cwd: string): string | undefined {
  const folder = environmentsFolder(env, cwd);
  return folder && (env.AZURE_ENV_NAME || defaultName(folder));
}

/** azd writes `NAME="value"`, with a backslash before a quote, a backslash, `$`, `!` or a backtick. */
function unquoted(text: string): string {
  if (/^'.*'$/.test(text)) return text.slice(1, -1);
  if (!/^".*"$/.test(text)) return text;
  return text.slice(1, -1).replace(/\\(.)/g, (_, char: string) => ({ n: '\n', r: '\r' })[char] ?? char);
}

/**
 * The settings and outputs of the current azd environment: `AZURE_ENV_NAME`, or else the project's
 * default. Empty when there is none, or when `TIPSTREAM_AZD` is `off`. Reads files only.
 */
export function azdEnvironment(env: Environment = process.env, cwd: string = process.cwd()): Environment {
  const folder = environmentsFolder(env, cwd);
  const name = azdName(env, cwd);
  if (!folder || !name) return {};
  const path = join(folder, name, '.env');
  if (!existsSync(path)) {
    if (!env.AZURE_ENV_NAME) return {};
    throw new SettingError('AZURE_ENV_NAME', `${folder} has no environment ${JSON.stringify(name)}`);
  }
  // By upper-case name: Azure does not keep the letter case of an output's name.
  const values = new Map<string, string>();
  for (const line of readFileSync(path, 'utf8').split('\n')) {
    const [, written = '', text = ''] = /^(?:export +)?(\w+) *= *(.*)$/.exec(line.trim()) ?? [];
    values.set(written.toUpperCase(), unquoted(text));
  }
  // `azd env refresh` brings a setting that is also a parameter only under the name of its output.
  const valueOf = (name: string): string | undefined => values.get(name) ?? values.get(`DEPLOYED_${name}`);
  return Object.fromEntries(
    WANTED.map((name) => [name, valueOf(name.toUpperCase())] as const).filter(([, value]) => value),
  );
}

/** The function key, if `url` is the app of the azd environment. No other address is ever given it. */
export async function azdFunctionKey(
  url: string,
  azd: Environment = azdEnvironment(),
  parts: Partial<SecretParts> = {},
): Promise<string | undefined> {
  const { TIPSTREAM_URL: own, TIPSTREAM_FUNCTION_APP_API: api } = azd;
  if (!own || !api || !URL.canParse(url) || !URL.canParse(own)) return undefined;
  if (new URL(url).origin !== new URL(own).origin) return undefined;
  return (await import('./azd-secrets.js')).fetchFunctionKey(api, parts);
}

/** Adds `CASSANDRA_PASSWORD` from the vault, if it is missing and the server is the azd environment's own. */
export async function withAzdPassword(
  env: Environment,
  azd: Environment = azdEnvironment(),
  parts: Partial<SecretParts> = {},
): Promise<Environment> {
  const { TIPSTREAM_VAULT_URL: url, CASSANDRA_CONTACT_POINTS: own } = azd;
  if (!url || !own || env.CASSANDRA_PASSWORD || env.CASSANDRA_CONTACT_POINTS !== own) return env;
  const { fetchPassword } = await import('./azd-secrets.js');
  return { ...env, CASSANDRA_PASSWORD: await fetchPassword(url, parts) };
}
