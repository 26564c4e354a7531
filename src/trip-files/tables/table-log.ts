import { InputError } from '../../domain/errors.js';
import { isFolder, type Folder } from '../containers/folder.js';
import { jsonLines, type LiveFiles } from './log-files.js';
import { isPartition, unescaped } from './site.js';

/** Spark's streaming file sink lists each batch's files by their full addresses, and never removes one. */
async function sinkFiles(log: Folder): Promise<LiveFiles> {
  const live: LiveFiles = new Map();
  for (const name of await log.list()) {
    const batch = /^\d+(?:\.compact)?$/.test(name) ? await log.open(name) : undefined;
    if (!batch || isFolder(batch)) continue;
    for (const { path = '' } of await jsonLines<{ path?: string }>(batch)) {
      const steps = unescaped(path).split('/');
      const root = steps.slice(0, -1).findLastIndex((step) => !isPartition(step));
      live.set(steps.slice(root + 1).join('/'), undefined);
    }
  }
  return live;
}

async function isIceberg(folder: Folder, names: readonly string[]): Promise<boolean> {
  const metadata = names.includes('metadata') ? await folder.open('metadata') : undefined;
  return (
    isFolder(metadata) && (await metadata.list()).some((name) => /\.metadata\.json(?:\.gz)?$/.test(name))
  );
}

/**
 * The files of the table that begins at a folder, if it keeps a log of them. Throws for a kind of
 * table whose log is not read, since its folder also holds rows that were replaced or deleted.
 */
export async function readTableLog(folder: Folder, names: readonly string[]): Promise<LiveFiles | undefined> {
  const name = ['_delta_log', '_spark_metadata'].find((each) => names.includes(each));
  const log = name === undefined ? undefined : await folder.open(name);
  if (isFolder(log)) {
    return name === '_delta_log' ? (await import('./delta.js')).deltaFiles(folder.name, log) : sinkFiles(log);
  }
  const kind = names.includes('.hoodie') ? 'a Hudi' : (await isIceberg(folder, names)) && 'an Iceberg';
  if (!kind) return undefined;
  throw new InputError(
    `${folder.name}: it is ${kind} table, which is not read. Write its rows out as Parquet or Delta, and give that folder`,
  );
}
