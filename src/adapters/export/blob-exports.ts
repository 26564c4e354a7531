import type { ContainerClient } from '@azure/storage-blob';
import type { ExportStore } from '../../pipeline/operations/export/export.js';
import { noTelemetry } from '../../pipeline/ports/telemetry.js';
import type { Settings } from '../settings.js';
import { accountOf } from '../storage/account.js';
import { CALL_LIMITS, statusOf, StorageCaller } from '../storage/caller.js';
import { blobService } from '../storage/clients.js';
import { dateOfFile, fileOf, statsIn, type Dataset, type ExportFiles } from './export-files.js';
import { SIGNATURE_KEY } from './parquet.js';

export const exportsContainer = ({ storage }: Settings): string => `${storage.prefix}-exports`;

/** Exports in Blob Storage. A signature is metadata of its blob, so one listing gives them all. */
export function blobFiles(settings: Settings, dataset: Dataset): ExportFiles {
  const name = exportsContainer(settings);
  const target = { store: 'blob', name, url: accountOf(settings.storage).blobUrl } as const;
  const caller = new StorageCaller(target, noTelemetry, { ...CALL_LIMITS, deadlineMs: 120_000 });
  const open = async (): Promise<ContainerClient> =>
    (await blobService(settings, 1)).getContainerClient(name);

  return {
    signatures: () =>
      caller.call('list', async (options) => {
        const signatures = new Map<string, string>();
        try {
          const blobs = (await open()).listBlobsFlat({
            ...options,
            prefix: `${dataset}/`,
            includeMetadata: true,
          });
          for await (const blob of blobs) {
            const [date, signature] = [dateOfFile(dataset, blob.name), blob.metadata?.[SIGNATURE_KEY]];
            if (date && signature) signatures.set(date, signature);
          }
        } catch (error) {
          if (statusOf(error) !== 404) throw error;
        }
        return signatures;
      }),

    async put(date, bytes, signature) {
      await caller.call('write', async (options) => {
        const container = await open();
        const upload = (): Promise<unknown> =>
          container.getBlockBlobClient(fileOf(dataset, date)).upload(bytes, bytes.length, {
            ...options,
            metadata: { [SIGNATURE_KEY]: signature },
            blobHTTPHeaders: { blobContentType: 'application/vnd.apache.parquet' },
          });
        await upload().catch(async (error: unknown) => {
          if (statusOf(error) !== 404) throw error;
          await container.createIfNotExists(options);
          await upload();
        });
      });
    },

    async read(date) {
      const bytes = await caller.call('read', async (options) =>
        (await open()).getBlobClient(fileOf(dataset, date)).downloadToBuffer(0, undefined, options),
      );
      return new Uint8Array(bytes).buffer;
    },

    async remove(date) {
      await caller.call('write', async (options) =>
        (await open()).getBlobClient(fileOf(dataset, date)).deleteIfExists(options),
      );
    },
  };
}

export const blobExports = (settings: Settings): ExportStore => statsIn(blobFiles(settings, 'stats'));
