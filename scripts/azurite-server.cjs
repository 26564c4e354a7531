// Azurite's table and blob servers. Its own command also loads the queue service and telemetry, and cannot
// tell when a parent has died.
const BlobConfiguration = require('azurite/dist/src/blob/BlobConfiguration').default;
const BlobServer = require('azurite/dist/src/blob/BlobServer').default;
const TableConfiguration = require('azurite/dist/src/table/TableConfiguration').default;
const TableServer = require('azurite/dist/src/table/TableServer').default;

async function start(Server, Configuration) {
  const server = new Server(
    Object.assign(new Configuration(), {
      host: '127.0.0.1',
      port: 0,
      // With the default of 5 seconds, a client can reuse a connection just as it is closed.
      keepAliveTimeout: 3600,
      enableAccessLog: false,
      enableDebugLog: false,
      skipApiVersionCheck: true,
      isMemoryPersistence: true,
    }),
  );
  await server.start();
  return server.httpServer.address().port;
}

process.on('disconnect', () => process.exit());
Promise.all([start(TableServer, TableConfiguration), start(BlobServer, BlobConfiguration)]).then(
  ([table, blob]) => process.send({ table, blob }),
);
