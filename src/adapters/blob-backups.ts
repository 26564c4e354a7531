import type { ContainerClient } from '@azure/storage-blob';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { DamageError, messageOf, SettingError } from '../domain/errors.js';
import type { BackupStore } from '../pipeline/ports/backup-store.js';
import { noTelemetry } from '../pipeline/ports/telemetry.js';
import type { Settings } from './settings.js';
import { accountOf } from './storage/account.js';
import { CALL_LIMITS, isMissing, StorageCaller } from './storage/caller.js';
import { blobService } from './storage/clients.js';

function unlessMissing(error: unknown): undefined {
  if (!isMissing(error)) throw error;
}

function blobUrlOf(storage: Settings['storage']): string {
  try {
    return accountOf(storage).blobUrl;
  } catch {
    throw new SettingError(
      'BACKUP_CONNECTION_STRING',
      "no nightly backup is named. Give this a storage account's connection string, set BACKUP_BLOB_ENDPOINT, or select an azd environment",
    );
  }
}

/** The nightly backup's container. Each text is a blob under gzip, whose checksum covers it. */
export function blobBackups(settings: Settings): BackupStore {
  const { connectionString, blobEndpoint } = settings.backup ?? {};
  const storage = { ...settings.storage, connectionString, blobEndpoint, tableEndpoint: blobEndpoint };
  const target = { store: 'blob', name: `${storage.prefix}-backups`, url: blobUrlOf(storage) } as const;
  const caller = new StorageCaller(target, noTelemetry, CALL_LIMITS);
  let opening: ReturnType<typeof blobService> | undefined;
  async function call<T>(
    verb: string,
    attempt: (container: ContainerClient, options: { abortSignal: AbortSignal }) => Promise<T>,
  ): Promise<T> {
    const service = await (opening ??= blobService({ ...settings, storage }, 1));
    return caller.call(verb, (options) => attempt(service.getContainerClient(target.name), options));
  }

  return {
    async put(name, text) {
      const bytes = gzipSync(text);
      await call('write', async (container, options) => {
        const upload = (): Promise<unknown> =>
          container.getBlockBlobClient(name).upload(bytes, bytes.length, options);
        if (await upload().catch(unlessMissing)) return;
        await container.createIfNotExists(options);
        await upload();
      });
    },

    async get(name) {
      const bytes = await call('read', async (container, options) => {
        const blob = await container.getBlobClient(name).download(0, undefined, options).catch(unlessMissing);
        return blob?.readableStreamBody && buffer(blob.readableStreamBody);
      });
      try {
        return bytes && gunzipSync(bytes).toString();
      } catch (cause) {
        throw new DamageError(`the blob ${target.name}/${name}`, messageOf(cause), { cause });
      }
    },

    async *names(prefix) {
      let continuationToken: string | undefined;
      do {
        const page = await call('list', async (container, options) => {
          const pages = container.listBlobsFlat({ ...options, prefix }).byPage({ continuationToken });
          const next = await pages.next().catch(unlessMissing);
          return next?.done === false ? next.value : undefined;
        });
        for (const blob of page?.segment.blobItems ?? []) yield blob.name;
        continuationToken = page?.continuationToken;
      } while (continuationToken);
    },

    async remove(name) {
      await call('delete from', (container, options) =>
        container.deleteBlob(name, options).catch(unlessMissing),
      );
    },
  };
}
