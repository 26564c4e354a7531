import { createReadStream } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, parse, relative, resolve, sep } from 'node:path';
import type { Readable } from 'node:stream';
import { InputError } from '../../domain/errors.js';
import { EmptyFileError, NotTripsError, StrayFileError } from '../faults.js';
import type { ReadOptions } from '../../records/options.js';
import { isHidden, withMarkers, withoutStore, isLeftover, strays } from '../tables/leftovers.js';
import type { LiveFiles } from '../tables/log-files.js';
import { enterArchive, enterFolder, isPartition, tableOf, TOP, type Site } from '../tables/site.js';
import { readTableLog } from '../tables/table-log.js';
import { diskFolder, inNumericOrder, isFolder, systemFault, type Folder } from './folder.js';
import { openFile } from './open-file.js';
import type { Reader } from '../reader.js';
import { collect, fileSource, type Source } from './source.js';
import { Spool } from './spool.js';

export interface FoundFile {
  source: Source;
  reader: Reader;
  /** Set for one of the parts of a table. */
  part?: Part;
}

export interface Part {
  table: string;
  location: string;
  /** A log lists it, so it is data even if another part has the same bytes. */
  isLogged: boolean;
}

/** What a folder's own contents say of the files in it. */
interface Contents {
  names: string[];
  live: LiveFiles | undefined;
  strays: Map<string, string>;
}

const MAX_ARCHIVE_DEPTH = 4;

async function contentsOf(folder: Folder): Promise<Contents> {
  const names = await folder.list();
  return { names, live: await readTableLog(folder, names), strays: await strays(folder, names) };
}

const siteOf = (path: string): Site =>
  resolve(path).split(sep).filter(Boolean).reduce<Site>(enterFolder, TOP);

/** Walks paths, folders and archives, and opens each file of trips in them by what it holds. */
export class FileFinder {
  readonly found: FoundFile[] = [];
  readonly skipped: NotTripsError[] = [];
  /** Of archives that are cut short, and whose remains were opened. */
  readonly faults: string[] = [];
  private readonly walked = new Set<string>();
  private readonly around = new Map<string, Promise<Contents | undefined>>();
  private readonly pipes = new Set<Readable>();
  private readonly spools: Spool[] = [];

  /** A file is read by the options that were set when it was found. */
  constructor(public options: ReadOptions) {}

  /** A shell's `trips/*` also names what a job left there, which is passed over unless it is named alone. */
  async addPaths(paths: readonly string[]): Promise<void> {
    try {
      for (const path of paths) {
        if (paths.length > 1 && isLeftover(basename(path))) continue;
        await this.skipping(EmptyFileError, this.addPath(path));
      }
    } catch (error) {
      throw systemFault(error);
    }
  }

  async close(): Promise<void> {
    for (const pipe of this.pipes) pipe.destroy();
    await Promise.all(this.spools.map((spool) => spool.close()));
  }

  private spool(name: string, bytes: AsyncIterable<Buffer>, isLive?: boolean): Spool {
    const spool = new Spool(name, bytes, isLive);
    this.spools.push(spool);
    return spool;
  }

  private async addPipe(name: string, pipe: Readable): Promise<void> {
    if (this.pipes.has(pipe)) return;
    this.pipes.add(pipe);
    const spool = this.spool(name, pipe, this.options.isLive);
    await this.addFile({ name, storedBytes: 0, read: (pass) => spool.read(pass) }, TOP, '', 0);
  }

  /** Notes a file that is not trips, of this class of error, and goes on. */
  private async skipping(
    kind: typeof NotTripsError | typeof EmptyFileError,
    adding: Promise<void>,
  ): Promise<void> {
    try {
      await adding;
    } catch (error) {
      if (!(error instanceof kind)) throw error;
      this.skipped.push(error);
    }
  }

  /** A path within a table is read as that table's, so that it gives the same rows however it is named. */
  private async addPath(path: string): Promise<void> {
    if (path === '-') return this.addPipe('standard input', process.stdin);
    const stats = await stat(path);
    if (!stats.isDirectory() && !stats.isFile()) return this.addPipe(path, createReadStream(path));
    const full = resolve(path);
    let root = stats.isFile() ? dirname(full) : full;
    while (isPartition(basename(root))) root = dirname(root);
    // Iceberg keeps its files one folder down, and is refused from there too.
    if (basename(root) === 'data') await this.contentsAround(dirname(root));
    const live = root === full ? undefined : (await this.contentsAround(root))?.live;
    if (live) {
      const within = relative(root, full).replaceAll(sep, '/');
      const files = [...live].filter(([file]) => file === within || file.startsWith(`${within}/`));
      if (files.length === 0) this.skip(path, `the log of the table ${root} does not list it as current`);
      const top = diskFolder(join(path, ...within.split('/').map(() => '..')));
      return this.addLogged(top, new Map(files), siteOf(root), 0);
    }
    if (stats.isDirectory()) return this.addFolder(diskFolder(path), siteOf(path), 0);
    const { dir, base } = parse(full);
    const beside = await this.contentsAround(dir);
    const stray = base.startsWith('_') ? undefined : beside?.strays.get(base);
    if (stray) this.skip(path, stray);
    else
      await this.addFile(
        fileSource(path, stats.size),
        withMarkers(siteOf(dir), beside?.names ?? []),
        base,
        0,
      );
  }

  /** A file may be readable in a folder that cannot be listed. */
  private contentsAround(path: string): Promise<Contents | undefined> {
    const contents =
      this.around.get(path) ??
      contentsOf(diskFolder(path)).catch((error: unknown) => {
        const fault = error as NodeJS.ErrnoException;
        if (fault.syscall === 'scandir' && !fault.path?.endsWith('_delta_log')) return undefined;
        throw error;
      });
    this.around.set(path, contents);
    return contents;
  }

  private skip(name: string, problem: string): void {
    this.skipped.push(new StrayFileError(name, problem));
  }

  private async addFolder(folder: Folder, at: Site, depth: number): Promise<void> {
    if (folder.path !== undefined) this.walked.add(await realpath(folder.path));
    const { names, live, strays } = await contentsOf(folder);
    if (live) return this.addLogged(folder, live, at, depth);
    const site = withMarkers(at, names);
    const add = async (name: string): Promise<void> => {
      const entry = await folder.open(name);
      if (!entry) throw new NotTripsError(join(folder.name, name), 'it is a link to nothing');
      const stray = strays.get(name);
      if (stray) throw new StrayFileError(entry.name, stray);
      if (!isFolder(entry)) return this.addFile(entry, site, name, depth);
      if (entry.path !== undefined && this.walked.has(await realpath(entry.path))) return;
      return this.addFolder(entry, enterFolder(site, name), depth);
    };
    for (const name of withoutStore(names))
      if (!isHidden(name)) await this.skipping(NotTripsError, add(name));
  }

  private async addLogged(table: Folder, live: LiveFiles, root: Site, depth: number): Promise<void> {
    for (const path of [...live.keys()].sort(inNumericOrder)) {
      const file = await table.open(path);
      if (!file || isFolder(file)) {
        throw new InputError(
          `${table.name}: its log lists ${path}, which is not there. Copy the whole table`,
        );
      }
      // Such a part would be skipped as no file of trips, though the log says that it has rows of the table.
      if (path.endsWith('.parquet') && (await collect(file.read(), 4)).toString('latin1', 0, 4) !== 'PAR1') {
        throw new InputError(
          `${table.name}: its log lists ${path}, which is empty or damaged. Copy the table again`,
        );
      }
      const site = path.split('/').slice(0, -1).reduce<Site>(enterFolder, root);
      const part = { table: root.location, location: `${root.location}/${path}`, isLogged: true };
      const columns = live.get(path) ?? site.columns;
      await this.skipping(NotTripsError, this.addFile(file, { ...site, columns }, path, depth, part));
    }
  }

  private async addFile(file: Source, site: Site, name: string, depth: number, logged?: Part): Promise<void> {
    if (depth > MAX_ARCHIVE_DEPTH) {
      throw new InputError(`${file.name}: archives are nested past the limit of ${MAX_ARCHIVE_DEPTH}`);
    }
    const source = { ...file, folderColumns: site.columns };
    const opened = await openFile(
      source,
      this.options,
      async () => file.seekable ?? this.spool(file.name, file.read({ last: true })).whole(),
    );
    if ('reader' in opened) {
      const table = tableOf(site, name);
      const part = table ? { table, location: `${site.location}/${name}`, isLogged: false } : undefined;
      this.found.push({ source, reader: opened.reader, part: logged ?? part });
    } else if ('unpacked' in opened) {
      await this.addFile(opened.unpacked, site, name, depth + 1, logged);
    } else if ('sheets' in opened) {
      for (const sheet of opened.sheets) {
        await this.skipping(NotTripsError, this.addFile(sheet, enterArchive(site, name), '', depth));
      }
    } else {
      if (opened.fault) this.faults.push(opened.fault);
      await this.addFolder(opened.folder, enterArchive(site, name), depth + 1);
    }
  }
}
