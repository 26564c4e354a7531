import { InputError, messageOf } from '../../domain/errors.js';
import { isFolder, type Folder } from '../containers/folder.js';
import { damagedLog, jsonLines, logBytes, MAX_LOG_BYTES, type LiveFiles } from './log-files.js';
import { unescaped } from './site.js';
import type { Source } from '../containers/source.js';

type Texts = Record<string, string | null | undefined>;

/** The parts of an action that a reader needs. A checkpoint has null where a commit has nothing. */
interface Action {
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
async function* deltaActions(log: Folder): AsyncGenerator<Action[]> {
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

const LAST_READER_VERSION = 3;

/** These ask nothing of a reader of flat columns, but for the first two, which are refused where they are used. */
const KNOWN_FEATURE =
  /^(?:deletionVectors|columnMapping|timestampNtz|v2Checkpoint|vacuumProtocolCheck|typeWidening|variantType|variantShredding)(?:-preview)?$/;

const WRITE_OUT = 'Write its rows out as Parquet, and give that folder';

type Added = NonNullable<Action['add']>;

/** What the table uses that is not read, and the way out. */
function unsupported(
  { protocol, metaData }: Action,
  files: Added[],
): [what: string, advice: string] | undefined {
  const version = protocol?.minReaderVersion ?? 1;
  if (version > LAST_READER_VERSION) return [`version ${version} of the protocol`, WRITE_OUT];
  const feature = protocol?.readerFeatures?.find((name) => !KNOWN_FEATURE.test(name));
  if (feature) return [`the feature ${feature}`, WRITE_OUT];
  const mapping = metaData?.configuration?.['delta.columnMapping.mode'] ?? 'none';
  if (mapping.toLowerCase() !== 'none') return ['column mapping', WRITE_OUT];
  if (files.some(({ deletionVector }) => deletionVector)) {
    return ['deletion vectors', 'Run REORG TABLE … APPLY (PURGE) on it, and copy it again'];
  }
  if (files.some(({ path }) => /^(?:[a-z][\w+.-]*:)?\/|(?:^|\/)\.\.\//i.test(unescaped(path)))) {
    return ['files outside its folder, as a shallow clone does', WRITE_OUT];
  }
  return undefined;
}

/** The files of a Delta table's latest version. Throws for a table that would be misread, and names the cause. */
export async function deltaFiles(table: string, log: Folder): Promise<LiveFiles> {
  const live = new Map<string, Added>();
  const latest: Action = {};
  const pathOf = ({ path }: { path: unknown }): string => {
    if (typeof path !== 'string') throw damagedLog(log.name, 'an action names no file');
    return unescaped(path);
  };
  for await (const actions of deltaActions(log)) {
    // A commit has no order. One that removes and adds the same file has changed its deletion vector.
    for (const { remove } of actions) if (remove) live.delete(pathOf(remove));
    for (const { add, protocol, metaData } of actions) {
      if (add) {
        const { path, partitionValues, deletionVector } = add;
        live.set(pathOf(add), { path, partitionValues, deletionVector });
      }
      latest.protocol = protocol ?? latest.protocol;
      latest.metaData = metaData ?? latest.metaData;
    }
  }
  const [what, advice] = unsupported(latest, [...live.values()]) ?? [];
  if (what)
    throw new InputError(`${table}: this Delta table uses ${what}, which tipstream does not read. ${advice}`);
  return new Map(
    [...live].map(([path, { partitionValues }]) => [
      path,
      new Map(Object.entries(partitionValues ?? {}).map(([name, value]) => [name, value ?? ''])),
    ]),
  );
}
