import { readSettings } from '../src/adapters/settings.js';
import { openStores } from '../src/adapters/stores.js';
import { noTelemetry } from '../src/pipeline/ports/telemetry.js';
import { withAzurite } from './processes.js';

/** Our own processor time for a call to Table Storage, and for each byte of an entity in it. */
export interface SdkCost {
  secondsACall: number;
  secondsAByte: number;
}

const ROUNDS = 400;
const LARGE_BYTES = 200_000;

export const measureSdkCost = (): Promise<SdkCost> =>
  withAzurite(async (settings) => {
    const { cells } = await openStores(readSettings(settings), noTelemetry);
    async function secondsACall(bytes: number): Promise<number> {
      const key = { partition: 'p', row: 'r' };
      const data = new Uint8Array(bytes);
      const before = process.cpuUsage();
      for (let round = 0; round < ROUNDS; round++)
        await cells.overwrite(key, data).then(() => cells.get(key));
      const { user, system } = process.cpuUsage(before);
      return (user + system) / 1e6 / (2 * ROUNDS);
    }
    // The first round only warms up.
    await secondsACall(1);
    const small = await secondsACall(1);
    const large = await secondsACall(LARGE_BYTES);
    return { secondsACall: small, secondsAByte: (large - small) / LARGE_BYTES };
  });
