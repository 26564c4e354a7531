import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { DEFAULTS, type Environment } from '../../../adapters/settings.js';
import { SettingError, UsageError } from '../../../domain/errors.js';

/** Outputs of the template that are not settings of the app. */
export const AZD_OUTPUTS = ['TIPSTREAM_URL', 'TIPSTREAM_FUNCTION_APP_API', 'TIPSTREAM_VAULT_URL'] as const;

/** A command run by a person signs in as that person, and reports no metrics as the app. */
const APP_ONLY: readonly string[] = ['AZURE_CLIENT_ID', 'APPLICATIONINSIGHTS_CONNECTION_STRING'];

const WANTED = [...Object.keys(DEFAULTS), ...AZD_OUTPUTS].filter((name) => !APP_ONLY.includes(name));

/** The `.azure` of the nearest project, at or above a folder. */
function environmentsFolder(from: string): string | undefined {
  if (!existsSync(join(from, 'azure.yaml')))
    return from === dirname(from) ? undefined : environmentsFolder(dirname(from));
  return existsSync(join(from, '.azure')) ? join(from, '.azure') : undefined;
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

/** The name of the current environment, and the folder that it should be in. */
export function azdChoice(env: Environment, cwd: string): { folder?: string; name?: string } {
  const folder = env.TIPSTREAM_AZD === 'off' ? undefined : environmentsFolder(resolve(cwd));
  return { folder, name: folder && (env.AZURE_ENV_NAME || defaultName(folder)) };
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
  const { folder, name } = azdChoice(env, cwd);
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
