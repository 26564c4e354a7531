// Azurite for the tests of the Table and Blob adapters, and for the triggers' benchmark.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { packagePath } from '../src/files/package-root.js';
import { EMULATOR } from '../src/adapters/storage/account.js';

export interface AzuritePorts {
  table: number;
  blob: number;
}

export interface Azurite {
  connectionString: string;
  ports: AzuritePorts;
  pid: number;
  stop(): Promise<void>;
}

export const azuriteConnectionString = (ports: AzuritePorts): string =>
  `DefaultEndpointsProtocol=http;AccountName=${EMULATOR.name};AccountKey=${EMULATOR.key};` +
  `BlobEndpoint=http://127.0.0.1:${ports.blob}/${EMULATOR.name};` +
  `TableEndpoint=http://127.0.0.1:${ports.table}/${EMULATOR.name}`;

/** Starts what `build-azurite.js` made, in memory and on free ports of 127.0.0.1. It ends when this process does. */
export async function startAzurite(): Promise<Azurite> {
  const child = fork(packagePath('.cache/azurite/server.cjs'), {
    execArgv: ['--no-warnings'],
    env: { ...process.env, AZURITE_ACCOUNTS: '' },
  });
  const ended = once(child, 'exit');
  const ports = await new Promise<AzuritePorts>((resolve, reject) => {
    child.once('message', resolve).once('exit', () => reject(new Error('Azurite did not start')));
  });
  return {
    connectionString: azuriteConnectionString(ports),
    ports,
    pid: child.pid ?? 0,
    async stop() {
      child.kill();
      await ended;
    },
  };
}
