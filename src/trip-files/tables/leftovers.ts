import { isFolder, type Folder } from '../containers/folder.js';
import { isPartition, isPartName, type Site } from './site.js';
import { jsonLines } from './log-files.js';

/** Hidden files, what macOS adds to a zip, and an open workbook's lock. */
const HIDDEN = /^(?:\.[^./]|__MACOSX$|~\$)/;

/** What a job leaves beside the parts of a table to say that it wrote them. */
const MARKER = /^_(?:SUCCESS|(?:common_)?metadata|(?:started|committed)_.+|spark_metadata|delta_log)$/;

/** Output that was never committed, copies that were never finished, and a stream's own state. */
const UNFINISHED = /^_(?:temporary|change_data|checkpoints?)$|\._COPYING_$|_\$folder\$$/;

/** What a data folder holds. Its exports would count trips twice, and closing its database would drop our locks on it. */
const STORE = /^tipstream\.(?:json|db(?:-\w+)?)$|-exports$/;

export const withoutStore = (names: readonly string[]): readonly string[] =>
  names.includes('tipstream.db') ? names.filter((name) => !STORE.test(name)) : names;

export const isLeftover = (name: string): boolean => MARKER.test(name) || UNFINISHED.test(name);
export const isHidden = (name: string): boolean => HIDDEN.test(name) || isLeftover(name);
const hasMarker = (names: readonly string[]): boolean => names.some((name) => MARKER.test(name));
export const withMarkers = (site: Site, names: readonly string[]): Site =>
  hasMarker(names) ? { ...site, isTable: true } : site;

/**
 * Databricks writes parts in place, with their transaction's number in their names. `_committed_N`
 * then says which it added and which it replaced, and the others stay until a vacuum.
 */
async function uncommitted(folder: Folder, names: readonly string[]): Promise<string[]> {
  const added = new Map<string, Set<string>>();
  let removed: string[] = [];
  for (const name of names) {
    const [, step, id] = /^_(started|committed)_(\d+)$/.exec(name) ?? ([] as (string | undefined)[]);
    if (id === undefined) continue;
    if (!added.has(id)) added.set(id, new Set());
    const marker = step === 'committed' ? await folder.open(name) : undefined;
    if (!marker || isFolder(marker)) continue;
    for (const commit of await jsonLines<{ added?: string[]; removed?: string[] }>(marker)) {
      added.set(id, new Set(commit.added));
      removed = removed.concat(commit.removed ?? []);
    }
  }
  const failed = names.filter((name) => added.get(/-tid-(\d+)-/.exec(name)?.[1] ?? '')?.has(name) === false);
  return failed.concat(removed);
}

/** The names in a folder that lie beside a table's parts and are none of them, each with the reason. */
export async function strays(folder: Folder, names: readonly string[]): Promise<Map<string, string>> {
  const isTable = hasMarker(names) || names.some((name) => isPartName(name) || isPartition(name));
  const aside = isTable ? names.filter((name) => name.startsWith('_') && !isPartition(name)) : [];
  return new Map([
    ...aside.map(
      (name) => [name, 'beside the parts of a table, a name that begins with _ is not data'] as const,
    ),
    ...(await uncommitted(folder, names)).map(
      (name) => [name, 'the job that wrote it did not commit it, or a later one replaced it'] as const,
    ),
  ]);
}
