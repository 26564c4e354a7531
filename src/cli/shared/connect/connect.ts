import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import {
  MAPPING_SETTINGS,
  readSettings,
  type Environment,
  type SettingName,
  type Settings,
} from '../../../adapters/settings.js';
import { UsageError } from '../../../domain/errors.js';
import { openDataDir } from '../../../local/data-folder/data-dir.js';
import { isDataDir } from '../../../local/data-folder/note.js';
import type { Pipeline } from '../../../pipeline/pipeline.js';
import { withAzdPassword } from './azd-secrets.js';
import { azdEnvironment } from './azd.js';
import { mappingFromFlags, type InputOptions } from '../input-flags.js';
import { addSettingsFlags, settingsFromFlags } from '../settings-flags.js';
import { say } from '../terminal.js';

export interface ConnectOptions {
  dataDir?: string;
  /** Set by a command that talks to the hubs, which a data folder does not remember. */
  usesHubs?: boolean;
}

/** The settings of one pipeline, and where they came from. */
export interface Target {
  env: Environment;
  source: string;
}

const LOCAL_SETTINGS = 'local.settings.json';

const SERVERS: readonly SettingName[] = [
  'STORAGE_FOLDER',
  ...(['STORAGE_CONNECTION_STRING', 'AzureWebJobsStorage', 'STORAGE_TABLE_ENDPOINT'] as const),
  ...(['STORAGE_BLOB_ENDPOINT', 'CASSANDRA_CONTACT_POINTS', 'RIDE_EVENT_HUB', 'FARE_EVENT_HUB'] as const),
  ...(['RIDE_EVENT_HUB__fullyQualifiedNamespace', 'FARE_EVENT_HUB__fullyQualifiedNamespace'] as const),
];

/** What a data folder does not remember of its Cassandra. */
const SIGN_IN = ['CASSANDRA_USERNAME', 'CASSANDRA_PASSWORD', 'CASSANDRA_DATACENTER', 'CASSANDRA_TLS'];

/** Adds `--data-dir` and the settings flags. */
export const addConnectFlags = (command: Command): Command =>
  addSettingsFlags(
    command.option(
      '--data-dir <dir>',
      'a data folder on this machine (default: what the environment, azd or local.settings.json names)',
    ),
  );

function localSettings(path: string): Environment {
  if (!existsSync(path)) return {};
  let file: { IsEncrypted?: unknown; Values?: Record<string, string | number | boolean> } | null;
  try {
    file = JSON.parse(readFileSync(path, 'utf8').trim()) as typeof file;
  } catch {
    // The parser's message would quote the file, secrets and all.
    throw new UsageError(`${path} cannot be read as JSON`);
  }
  if (file?.IsEncrypted === true) throw new UsageError(`${path} is encrypted; run \`func settings decrypt\``);
  return Object.fromEntries(Object.entries(file?.Values ?? {}).map(([name, value]) => [name, String(value)]));
}

/** The hubs that go with a data folder: the environment's, or else the emulator's of `local.settings.json`. */
export function hubSettings(given: Environment, cwd: string): Environment {
  const named = Object.entries(given).some(([name, value]) => /^(RIDE|FARE)_EVENT_HUB/.test(name) && value);
  const all = { ...(!named && localSettings(resolve(cwd, LOCAL_SETTINGS))), ...given };
  return Object.fromEntries(
    Object.entries(all).filter(([name]) =>
      /^(RIDE|FARE)_(EVENT_HUB|HUB|CONSUMER)|^(HUBS|AZURE_CLIENT_ID)$/.test(name),
    ),
  );
}

/** A file lies under the environment only while the environment names no server but the file's own. */
const liesUnder = (file: Environment, given: Environment): boolean =>
  SERVERS.some((name) => file[name]) &&
  SERVERS.every((name) => !given[name]?.trim() || file[name] === given[name]);

/** Whether a command with no `--data-dir` would act on the azd environment. */
export const actsOnAzd = (): boolean => liesUnder(azdEnvironment(), process.env);

async function fromEnvironment(given: Environment): Promise<Target> {
  const named = SERVERS.filter((name) => given[name]);
  const azd = azdEnvironment(given);
  if (liesUnder(azd, given))
    return { env: await withAzdPassword({ ...azd, ...given }, azd), source: 'the azd environment' };
  const local = localSettings(resolve(LOCAL_SETTINGS));
  if (liesUnder(local, given)) return { env: { ...local, ...given }, source: LOCAL_SETTINGS };
  return {
    env: given,
    source: named.length > 0 ? `the environment alone, which sets ${named[0]}` : 'the environment',
  };
}

/**
 * The settings that a command acts on: its flags, over `--data-dir` or else the environment. Under the
 * environment lies the azd environment or, failing that, `local.settings.json`. The servers of two of
 * these are never mixed.
 */
export async function environmentFor(
  options: ConnectOptions,
  environment: Environment = process.env,
): Promise<Target> {
  const given = Object.fromEntries(Object.entries(environment).filter(([, value]) => value?.trim()));
  const flags = settingsFromFlags(options);
  if (options.dataDir === undefined) {
    const { env, source } = await fromEnvironment(given);
    return { env: { ...env, ...flags }, source };
  }
  const hubs = options.usesHubs && hubSettings(given, process.cwd());
  if (!isDataDir(options.dataDir)) {
    throw new UsageError(
      `--data-dir: ${options.dataDir} is not a data folder. \`tipstream load\`, \`restore\` or \`dev\` makes one`,
    );
  }
  const folder = await openDataDir(options.dataDir, say);
  const signIn = Object.fromEntries(SIGN_IN.map((name) => [name, given[name]]));
  return {
    env: { ...signIn, ...hubs, ...folder, ...flags },
    source: `the data folder ${options.dataDir}`,
  };
}

/** For a command that reads messages: its flags and the environment mend the mapping that is deployed or remembered. */
export function withMapping({ env, source }: Target, options: InputOptions): Target {
  const given = MAPPING_SETTINGS.map((name) => [name, process.env[name]?.trim() || env[name]] as const);
  const mended = { ...env, ...Object.fromEntries(given) };
  return { env: { ...mended, ...mappingFromFlags(options, mended) }, source };
}

export type Work<T> = (pipeline: Pipeline, settings: Settings) => Promise<T>;

/** Opens the pipeline that some settings name, says on standard error which it is, and closes it after `work`. */
export async function openPipeline<T>({ env, source }: Target, work: Work<T>): Promise<T> {
  const settings = readSettings(env);
  const { connectPipeline, describeStores, requireStore } = await import('./connect-pipeline.js');
  await requireStore(settings, source === LOCAL_SETTINGS);
  say(`Settings from ${source}: ${describeStores(settings)}.`);
  const pipeline = await connectPipeline(settings);
  try {
    return await work(pipeline, settings);
  } finally {
    await Promise.allSettled([pipeline.results.close(), pipeline.hubs.close()]);
  }
}

export const withPipeline = async <T>(options: ConnectOptions, work: Work<T>): Promise<T> =>
  openPipeline(await environmentFor(options), work);
