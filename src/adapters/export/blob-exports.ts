import { StoreError } from '../../domain/errors.js';
import type { Settings } from '../settings.js';
import { BlobContainer } from '../storage/blob-container.js';
import { CALL_LIMITS } from '../storage/caller.js';
import { dateOfFile, fileOf, type Dataset, type ExportFiles } from './export-files.js';
import { SIGNATURE_KEY } from './parquet.js';

export const exportsContainer = ({ storage }: Settings): string => `${storage.prefix}-exports`;

/** Exports in Blob Storage. A signature is metadata of its blob, so one listing gives them all. */
export function blobFiles(settings: Settings, dataset: Dataset): ExportFiles {
  const blobs = new BlobContainer(settings, exportsContainer(settings), {
    ...CALL_LIMITS,
    deadlineMs: 120_000,
  });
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
