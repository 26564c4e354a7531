import { subscribe } from 'node:diagnostics_channel';
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';

export interface StorageTraffic {
  calls: number;
  /** Writes that lost a race. */
  conflicts: number;
  bytes: number;
}

/** Counts the HTTP requests that this process makes, below the SDKs, so that no retry or page goes unseen. */
export function watchStorage(): () => StorageTraffic {
  const sockets = new Set<Socket>();
  let calls = 0;
  let conflicts = 0;
  subscribe('http.client.response.finish', (message) => {
    const { socket, statusCode } = (message as { response: IncomingMessage }).response;
    sockets.add(socket);
    calls++;
    if (statusCode === 409 || statusCode === 412) conflicts++;
  });
  return () => ({
    calls,
    conflicts,
    bytes: [...sockets].reduce((sum, socket) => sum + socket.bytesRead + socket.bytesWritten, 0),
  });
}
