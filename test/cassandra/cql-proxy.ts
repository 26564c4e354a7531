import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { onTestFinished } from 'vitest';

const HEADER_BYTES = 9;
const ERROR = 0x00;
const QUERY = 0x07;
const PREPARE = 0x09;
const EXECUTE = 0x0a;

function onFrames(socket, handle) {
  let held = Buffer.alloc(0);
  socket.on('data', (bytes) => {
    held = Buffer.concat([held, bytes]);
    while (held.length >= HEADER_BYTES && held.length >= HEADER_BYTES + held.readUInt32BE(5)) {
      const frame = held.subarray(0, HEADER_BYTES + held.readUInt32BE(5));
      held = held.subarray(frame.length);
      handle(frame);
    }
  });
}

/** Answers with an error of the protocol, and does not pass the request on. */
export const refuse = (code, message) => (frame, client) => {
  const reply = Buffer.concat([Buffer.alloc(HEADER_BYTES + 6), Buffer.from(message)]);
  reply.set([frame[0] | 0x80, 0, frame[2], frame[3], ERROR]);
  reply.writeUInt32BE(reply.length - HEADER_BYTES, 5);
  reply.writeUInt32BE(code, HEADER_BYTES);
  reply.writeUInt16BE(reply.length - HEADER_BYTES - 6, HEADER_BYTES + 4);
  client.write(reply);
};

/** The server carries the request out, and the connection breaks in place of its reply. */
export function loseReply(frame, client, server) {
  server.removeAllListeners('data').once('data', () => client.destroy());
  server.write(frame);
}

export const neverAnswer = () => undefined;

/**
 * Stands before the suite's Cassandra until the test ends. Each fault in `faults` takes the next
 * execution of a prepared statement. `statements` lists all CQL that was sent. While `down`, every
 * connection is closed at once. `tls` has the options of a TLS server.
 */
export async function startCqlProxy({ tls = undefined } = {}) {
  const [host, port] = process.env.TIPSTREAM_TEST_CASSANDRA.split(':');
  const clients = new Set();
  let down = false;
  const proxy = {
    port: 0,
    faults: [],
    statements: [],
    serverNames: [],
    setDown(isDown) {
      down = isDown;
      if (down) for (const client of clients) client.destroy();
    },
  };
  function serve(client) {
    if (down) return void client.destroy();
    const server = connect(Number(port), host).setNoDelay();
    clients.add(client.setNoDelay());
    proxy.serverNames.push(client.servername);
    for (const [socket, other] of [
      [client, server],
      [server, client],
    ]) {
      socket.on('error', () => undefined).on('close', () => other.destroy());
    }
    onFrames(server, (frame) => client.write(frame));
    onFrames(client, (frame) => {
      if (frame[4] === QUERY || frame[4] === PREPARE) {
        proxy.statements.push(
          frame.toString('utf8', HEADER_BYTES + 4, HEADER_BYTES + 4 + frame.readUInt32BE(HEADER_BYTES)),
        );
      }
      const fault = frame[4] === EXECUTE && proxy.faults.shift();
      if (fault) fault(frame, client, server);
      else server.write(frame);
    });
  }
  const listener = tls ? createTlsServer(tls, serve) : createServer(serve);
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  proxy.port = listener.address().port;
  onTestFinished(() => {
    proxy.setDown(true);
    listener.close();
  });
  return proxy;
}

export const through = (proxy, env) => ({ ...env, CASSANDRA_CONTACT_POINTS: `127.0.0.1:${proxy.port}` });

export const isDdl = (cql) => /^\s*(CREATE|ALTER|DROP|TRUNCATE)/i.test(cql);
