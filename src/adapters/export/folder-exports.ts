import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { asyncBufferFromFile, parquetMetadataAsync } from 'hyparquet';
import { UsageError } from '../../domain/errors.js';
import { OWNER_ONLY, replaceFile } from '../../files/draft.js';
import { dateOfFile, fileOf, type Dataset, type ExportFiles } from './export-files.js';
import { SIGNATURE_KEY } from './parquet.js';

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
