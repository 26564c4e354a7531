import { memoryStores } from '../support/memory/stores.js';

/** Takes the place of `test/support/azurite.ts`, so that no mutant waits for a server to start. */
export const useAzurite = () => ({ stores: async () => memoryStores() });
