import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { asyncBufferFromFile, parquetMetadataAsync } from 'hyparquet';
import { StoreError, UsageError } from '../../domain/errors.js';
import { OWNER_ONLY, replaceFile } from '../../files/draft.js';
import type { Settings } from '../settings.js';
import { BlobContainer } from '../storage/blob-container.js';
import { CALL_LIMITS } from '../storage/caller.js';
import { SIGNATURE_KEY } from './parquet-file.js';

type Dataset = 'stats' | 'trips';

/** The files of one data set, one for each date, in a folder or a container. */
export interface ExportFiles {
  signatures(): Promise<Map<string, string>>;
  /** Replaces the file and its signature as one. */
  put(date: string, bytes: Uint8Array, signature: string): Promise<void>;
  read(date: string): Promise<ArrayBuffer>;
  remove(date: string): Promise<void>;
}

/** Hive's layout, which DuckDB, Spark and Synapse can skip dates by. */
const fileOf = (dataset: Dataset, date: string): string => `${dataset}/date=${date}/${dataset}.parquet`;

function dateOfFile(dataset: Dataset, path: string): string | undefined {
  const date = /^\w+\/date=([\d-]+)\//.exec(path)?.[1];
  return date && path === fileOf(dataset, date) ? date : undefined;
}

const BLOB_LIMITS = { ...CALL_LIMITS, deadlineMs: 120_000 };

export const exportsContainer = ({ storage }: Settings): string => `${storage.prefix}-exports`;

/** Exports in Blob Storage. A signature is metadata of its blob, so one listing gives them all. */
export function blobFiles(settings: Settings, dataset: Dataset): ExportFiles {
  const blobs = new BlobContainer(settings, exportsContainer(settings), BLOB_LIMITS);
  return {
    async signatures() {
      const signatures = new Map<string, string>();
      for await (const blob of blobs.list(`${dataset}/`, true)) {
        const date = dateOfFile(dataset, blob.name);
        const signature = blob.metadata?.[SIGNATURE_KEY];
        if (date && signature) signatures.set(date, signature);
      }
      return signatures;
    },
    put: (date, bytes, signature) =>
      blobs.put(fileOf(dataset, date), bytes, {
        metadata: { [SIGNATURE_KEY]: signature },
        blobHTTPHeaders: { blobContentType: 'application/vnd.apache.parquet' },
      }),
    async read(date) {
      const bytes = await blobs.get(fileOf(dataset, date));
      if (!bytes)
        throw new StoreError(`${fileOf(dataset, date)} is no longer in the container ${blobs.name}`);
      return new Uint8Array(bytes).buffer;
    },
    remove: (date) => blobs.remove(fileOf(dataset, date)),
  };
}

/** A file that is missing or damaged has no signature, and so is written again. Another program's has `null`. */
async function signatureIn(path: string): Promise<string | null | undefined> {
  try {
    const metadata = await parquetMetadataAsync(await asyncBufferFromFile(path));
    return metadata.key_value_metadata?.find(({ key }) => key === SIGNATURE_KEY)?.value ?? null;
  } catch {
    return undefined;
  }
}

/** Exports in a local folder, laid out as in Blob Storage. */
export const folderFiles = (folder: string, dataset: Dataset): ExportFiles => ({
  async signatures() {
    const signatures = new Map<string, string>();
    const dates = join(folder, dataset);
    for (const name of existsSync(dates) ? await readdir(dates) : []) {
      const date = dateOfFile(dataset, `${dataset}/${name}/${dataset}.parquet`);
      const signature = date && (await signatureIn(join(folder, fileOf(dataset, date))));
      if (date && signature) signatures.set(date, signature);
    }
    return signatures;
  },

  async put(date, bytes) {
    const path = join(folder, fileOf(dataset, date));
    if ((await signatureIn(path)) === null)
      throw new UsageError(`${path} cannot be written: it is another program's file. Choose another --out`);
    await mkdir(dirname(path), { recursive: true });
    replaceFile(path, bytes, dataset === 'trips' ? OWNER_ONLY : undefined);
  },

  read: async (date) => new Uint8Array(await readFile(join(folder, fileOf(dataset, date)))).buffer,

  async remove(date) {
    const path = join(folder, fileOf(dataset, date));
    await rm(path, { force: true });
    if ((await readdir(dirname(path))).length === 0) await rmdir(dirname(path));
  },
});

/** The exports in the folder `out`, or else in the pipeline's container, which in a data folder is a folder. */
export function openExports(
  settings: Settings,
  dataset: Dataset,
  out?: string,
): [ExportFiles, where: string] {
  const container = exportsContainer(settings);
  const folder = out ?? (settings.storage.folder && join(settings.storage.folder, container));
  return folder
    ? [folderFiles(folder, dataset), folder]
    : [blobFiles(settings, dataset), `the container ${container}`];
}
