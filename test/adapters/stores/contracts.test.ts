import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { MemoryDeadLetters } from '../../support/memory/dead-letters.js';
import { MemoryEntityStore } from '../../support/memory/entity-store.js';
import { MemoryResults } from '../../support/memory/results.js';
import { tableResults } from '../../../src/adapters/storage/table-results.js';
import { useAzurite } from '../../support/azurite.js';
import { folderStores } from '../../support/folder.js';
import { deadLettersContract } from './dead-letters-contract.js';
import { entityStoreContract } from './entity-store-contract.js';
import { resultsContract } from './results-contract.js';

const azurite = useAzurite();
const folders = mkdtempSync(join(tmpdir(), 'tipstream-test-'));
afterAll(() => rmSync(folders, { recursive: true, force: true }));
const newFolder = () => folderStores(mkdtempSync(join(folders, 'data-')));

entityStoreContract('in memory', () => new MemoryEntityStore());
entityStoreContract('in a data folder', async () => (await newFolder()).cells);
entityStoreContract('in Table Storage', async () => (await azurite.stores()).cells);

deadLettersContract('in memory', () => new MemoryDeadLetters());
deadLettersContract('in a data folder', async () => (await newFolder()).deadLetters);
deadLettersContract('in Blob Storage', async () => (await azurite.stores()).deadLetters);

resultsContract('in memory', () => new MemoryResults());
resultsContract('in tables in memory', () => tableResults(() => new MemoryEntityStore()));
resultsContract('in a data folder', async () => (await newFolder()).results);
resultsContract('in Table Storage', async () => (await azurite.stores()).results);
