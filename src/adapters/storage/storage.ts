import type { DeadLetterStore } from '../../pipeline/ports/dead-letter-store.js';
import type { BulkEntityStore } from '../../pipeline/ports/entity-store.js';
import type { Telemetry } from '../../pipeline/ports/telemetry.js';
import type { Settings } from '../settings.js';
import { accountOf } from './account.js';
import { BlobContainer } from './blob-container.js';
import { blobDeadLetters } from './blob-dead-letters.js';
import { StorageCaller, type CallLimits } from './caller.js';
import { tableClient } from './clients.js';
import { TableEntityStore } from './table-entities.js';

/** Tables and containers by their names, in a storage account or a data folder. */
export interface Storage {
  table: (name: string) => BulkEntityStore;
  deadLetters: (name: string) => DeadLetterStore;
}

export function accountStorage(settings: Settings, telemetry: Telemetry, limits: CallLimits): Storage {
  const { tableUrl } = accountOf(settings.storage);
  return {
    table: (name) =>
      new TableEntityStore(
        () => tableClient(settings, name),
        new StorageCaller({ store: 'table', name, url: tableUrl }, telemetry, limits),
      ),
    deadLetters: (name) => blobDeadLetters(new BlobContainer(settings, name, limits, telemetry)),
  };
}
