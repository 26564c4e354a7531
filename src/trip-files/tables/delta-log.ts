import { InputError, messageOf } from '../../domain/errors.js';
import { isFolder, type Folder } from '../containers/folder.js';
import type { Source } from '../containers/source.js';
import { damagedLog, jsonLines, logBytes, MAX_LOG_BYTES } from './log-files.js';
import { unescaped } from './site.js';

type Texts = Record<string, string | null | undefined>;

/** The parts of an action that a reader needs. A checkpoint has null where a commit has nothing. */
export interface Action {
  add?: { path: string; partitionValues?: Texts | null; deletionVector?: object | null } | null;
  remove?: { path: string } | null;
  metaData?: { configuration?: Texts | null } | null;
  protocol?: { minReaderVersion: number; readerFeatures?: string[] | null } | null;
  sidecar?: { path: string } | null;
}

const MAX_PAGE_VALUES = 10_000_000;
const COMMIT = /^(\d{20})\.json$/;
const CHECKPOINT = /^(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10})|\.([\w-]{36}))?\.(?:parquet|json)$/;

/** The newest checkpoint that has all of its parts. */
function lastCheckpoint(names: readonly string[]): { version: number; files: string[] } {
  const sets = new Map<string, string[]>();
  let last = { version: -1, files: [] as string[] };
  for (const name of names) {
    const match = CHECKPOINT.exec(name) as (string | undefined)[] | null;
    if (!match) continue;
    const [, version, parts = '1', id] = match;
    const key = `${version} ${parts} ${id}`;
    const files = [...(sets.get(key) ?? []), name];
    sets.set(key, files);
    if (files.length === Number(parts) && Number(version) > last.version) {
      last = { version: Number(version), files };
    }
  }
  return last;
}

async function parquetActions(source: Source): Promise<Action[]> {
  const { parquetMetadata, parquetReadObjects, parquetSchema } = await import('hyparquet');
  const { compressors } = await import('hyparquet-compressors');
  const { checkPages, chunksOf } = await import('../../files/parquet-checks.js');
  const file = new Uint8Array(await logBytes(source)).buffer;
  try {
    const metadata = parquetMetadata(file);
    const present = parquetSchema(metadata).children.map(({ element }) => element.name);
    // The removals in a checkpoint are only kept for a vacuum.
    const columns = ['add', 'metaData', 'protocol', 'sidecar'].filter((name) => present.includes(name));
    if (checkPages(file, chunksOf(metadata, columns), MAX_PAGE_VALUES) > MAX_LOG_BYTES)
      throw new RangeError(`it unpacks to more than the limit of ${MAX_LOG_BYTES / 1024 ** 2} MB`);
    return (await parquetReadObjects({ file, metadata, columns, compressors })) as Action[];
  } catch (error) {
    throw damagedLog(source.name, messageOf(error));
  }
}

async function actionsIn(log: Folder, path: string): Promise<Action[]> {
  const source = await log.open(path);
  if (!source || isFolder(source)) throw damagedLog(log.name, `${path} is missing`);
  if (path.endsWith('.parquet')) return parquetActions(source);
  const actions = await jsonLines<Action>(source);
  if (actions.length === 0) throw damagedLog(log.name, `${path} is empty`);
  return actions;
}

/** The actions that make a Delta table's latest version, a file's at a time: a checkpoint, and each commit since. */
export async function* deltaActions(log: Folder): AsyncGenerator<Action[]> {
  const names = await log.list();
  const checkpoint = lastCheckpoint(names);
  const commits = names.filter((name) => Number(COMMIT.exec(name)?.[1]) > checkpoint.version);
  if (commits.length + checkpoint.files.length === 0) {
    throw new InputError(`${log.name}: the table's log has no commit. Copy the table with its whole log`);
  }
  for (const name of checkpoint.files) {
    const actions = await actionsIn(log, name);
    yield actions;
    for (const { sidecar } of actions) {
      if (sidecar) yield await actionsIn(log, `_sidecars/${unescaped(sidecar.path).replace(/.*\//, '')}`);
    }
  }
  for (const [at, name] of commits.entries()) {
    const version = checkpoint.version + 1 + at;
    if (parseInt(name) !== version) throw damagedLog(log.name, `version ${version} is missing`);
    yield await actionsIn(log, name);
  }
}
