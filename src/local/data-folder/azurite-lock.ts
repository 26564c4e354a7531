import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { StoreError } from '../../domain/errors.js';

const POLL_MS = 100;
/** Two minutes, in which the largest folder has been upgraded. */
const MOST_TRIES = 1200;

/** Linux and Windows free these names when their process dies. Elsewhere the socket's file stays behind. */
function lockAddress(folder: string): string {
  const name = `tipstream-${createHash('sha256').update(folder).digest('hex').slice(0, 24)}`;
  if (process.platform === 'linux') return `\0${name}`;
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : `/tmp/${name}.sock`;
}

async function removeIfAbandoned(path: string): Promise<void> {
  const socket = connect(path);
  await once(socket, 'connect').then(
    () => socket.destroy(),
    () => rmSync(path, { force: true }),
  );
}

/**
 * Takes the lock that the Azurite of versions 1 and 2 held on a folder, given by its real path, and gives the
 * way to release it. It is a local socket, so a crash never leaves a stale one.
 */
export async function lockFolder(folder: string, onWait: () => void): Promise<() => void> {
  const address = lockAddress(folder);
  for (let tries = 0; ; tries++) {
    const server = createServer((socket) => socket.destroy()).unref();
    try {
      await once(server.listen(address), 'listening');
      return () => void server.close();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    }
    if (address.startsWith('/')) await removeIfAbandoned(address);
    if (tries === 0) onWait();
    if (tries === MOST_TRIES)
      throw new StoreError(`another tipstream is still using ${folder}; stop it first`);
    await setTimeout(POLL_MS);
  }
}
