import { gunzipSync, gzipSync } from 'node:zlib';
import { DamageError, messageOf, SettingError } from '../domain/errors.js';
import type { BackupStore } from '../pipeline/ports/named-store.js';
import type { Settings } from './settings.js';
import { BlobContainer } from './storage/blob-container.js';

function containerOf(settings: Settings): BlobContainer {
  const { connectionString, blobEndpoint } = settings.backup ?? {};
  const storage = { ...settings.storage, connectionString, blobEndpoint, tableEndpoint: blobEndpoint };
  try {
    return new BlobContainer({ ...settings, storage }, `${storage.prefix}-backups`);
  } catch {
    throw new SettingError(
      'BACKUP_CONNECTION_STRING',
      "no nightly backup is named. Give this a storage account's connection string, set BACKUP_BLOB_ENDPOINT, or select an azd environment",
    );
  }
}

/** The nightly backup's container. Each text is a blob under gzip, whose checksum covers it. */
export function blobBackups(settings: Settings): BackupStore {
  const blobs = containerOf(settings);
  return {
    put: (name, text) => blobs.put(name, gzipSync(text)),
    async get(name) {
      const bytes = await blobs.get(name);
      try {
        return bytes && gunzipSync(bytes).toString();
      } catch (cause) {
        throw new DamageError(`the blob ${blobs.name}/${name}`, messageOf(cause), { cause });
      }
    },
    names: (prefix) => blobs.names(prefix),
    remove: (name) => blobs.remove(name),
  };
}
