import type { DeadLetterStore } from '../../pipeline/ports/dead-letter-store.js';
import type { BulkEntityStore } from '../../pipeline/ports/entity-store.js';
import type { Telemetry } from '../../pipeline/ports/telemetry.js';
import type { Settings } from '../settings.js';
import { accountOf } from './account.js';
import { BlobDeadLetters } from './blob-dead-letters.js';
import { StorageCaller, type CallLimits } from './caller.js';
import { blobService, tableClient } from './clients.js';
import { TableEntityStore } from './table-entities.js';

/** Tables and containers by their names, in a storage account or a data folder. */
export interface Storage {
  table: (name: string) => BulkEntityStore;
  deadLetters: (name: string) => DeadLetterStore;
}

export function accountStorage(settings: Settings, telemetry: Telemetry, limits: CallLimits): Storage {
  const { tableUrl, blobUrl } = accountOf(settings.storage);
  return {
    table: (name) =>
      new TableEntityStore(
        () => tableClient(settings, name),
        new StorageCaller({ store: 'table', name, url: tableUrl }, telemetry, limits),
      ),
    deadLetters: (name) =>
      new BlobDeadLetters(
        async () => (await blobService(settings, 1)).getContainerClient(name),
        new StorageCaller({ store: 'blob', name, url: blobUrl }, telemetry, limits),
      ),
  };
}
