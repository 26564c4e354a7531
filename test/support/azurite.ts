import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll } from 'vitest';
import { readSettings } from '../../src/adapters/settings.js';
import { openStores } from '../../src/adapters/stores.js';
import { startAzurite } from '../../scripts/azurite.js';
import { noTelemetry } from '../../src/pipeline/ports/telemetry.js';

/** One Azurite, in memory, for the tests of a file or suite. Call it outside of a test. */
export function useAzurite() {
  let server;
  beforeAll(async () => {
    server = await startAzurite();
  });
  afterAll(() => server?.stop());
  /** Settings for tables and containers that no other test has. */
  const env = () => ({
    STORAGE_CONNECTION_STRING: server.connectionString,
    TABLE_PREFIX: `t${randomBytes(6).toString('hex')}`,
  });
  return {
    env,
    /** Empty stores. `more` is laid over `env()`. */
    stores: (more = {}) => openStores(readSettings({ ...env(), ...more }), noTelemetry),
    get connectionString() {
      return server.connectionString;
    },
    get ports() {
      return server.ports;
    },
  };
}
