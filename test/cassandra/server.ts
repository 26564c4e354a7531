import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { stringify } from 'yaml';

const POM = resolve('test/cassandra/pom.xml');
const OR_NAME_ONE = 'Or set TIPSTREAM_TEST_CASSANDRA to the host:port of a running Cassandra 5.';

/** Settings for a keyspace that no other test has, on the suite's server or the given `host:port`. */
export function cassandraEnv(address = process.env.TIPSTREAM_TEST_CASSANDRA) {
  if (!address) throw new Error('There is no Cassandra: run this test with `npm run test:cassandra`.');
  return { CASSANDRA_CONTACT_POINTS: address, CASSANDRA_KEYSPACE: `test_${randomBytes(6).toString('hex')}` };
}

function findJava() {
  const candidates = [process.env.JAVA_HOME && join(process.env.JAVA_HOME, 'bin', 'java'), 'java'];
  const java = candidates.find(
    (path) => path && /version "17\b/.test(spawnSync(path, ['-version'], { encoding: 'utf8' }).stderr ?? ''),
  );
  if (!java) throw new Error(`Starting Cassandra needs Java 17, on PATH or in JAVA_HOME. ${OR_NAME_ONE}`);
  return java;
}

/** Maven keeps the jars in its own repository; the list of them is kept here, so it runs only once. */
function findJars() {
  const list = resolve(
    `.cache/cassandra-${createHash('sha256').update(readFileSync(POM)).digest('hex').slice(0, 8)}.txt`,
  );
  const listed = () => readFileSync(list, 'utf8').trim().split(delimiter);
  if (existsSync(list) && listed().every(existsSync)) return listed();
  mkdirSync('.cache', { recursive: true });
  console.error('Fetching Cassandra from Maven Central');
  const goal = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:build-classpath';
  try {
    execFileSync('mvn', ['-B', '-q', '-f', POM, goal, `-Dmdep.outputFile=${list}`], {
      encoding: 'utf8',
      shell: process.platform === 'win32',
    });
  } catch (cause) {
    const problem = cause.code === 'ENOENT' ? 'needs Maven (mvn) on PATH.' : `failed:\n${cause.stdout}\n`;
    throw new Error(`Fetching Cassandra ${problem} ${OR_NAME_ONE}`, { cause });
  }
  return listed();
}

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

const configuration = (port, storagePort) => ({
  cluster_name: 'tipstream-test',
  num_tokens: 1,
  initial_token: '0',
  partitioner: 'org.apache.cassandra.dht.Murmur3Partitioner',
  endpoint_snitch: 'SimpleSnitch',
  listen_address: '127.0.0.1',
  rpc_address: '127.0.0.1',
  storage_port: storagePort,
  native_transport_port: port,
  seed_provider: [
    {
      class_name: 'org.apache.cassandra.locator.SimpleSeedProvider',
      parameters: [{ seeds: `127.0.0.1:${storagePort}` }],
    },
  ],
  commitlog_sync: 'periodic',
  commitlog_sync_period: '1000ms',
  auto_snapshot: false,
  // A busy machine must not look like a failing server.
  read_request_timeout: '20s',
  range_request_timeout: '20s',
  write_request_timeout: '20s',
  cas_contention_timeout: '10s',
  request_timeout: '20s',
  tables_warn_threshold: -1,
});

const LOGGING = `<configuration>
  <appender name="out" class="ch.qos.logback.core.ConsoleAppender"><encoder><pattern>%level %msg%n</pattern></encoder></appender>
  <root level="INFO"><appender-ref ref="out"/></root>
</configuration>`;

/** The parts of the JDK that Cassandra reaches into. */
const OPENED = [
  ...['io', 'lang', 'lang.module', 'lang.reflect', 'math', 'net', 'nio', 'util'].map(
    (name) => `java.base/java.${name}`,
  ),
  ...['concurrent', 'concurrent.atomic'].map((name) => `java.base/java.util.${name}`),
  ...['loader', 'math', 'misc', 'module', 'ref', 'reflect', 'util.jar'].map(
    (name) => `java.base/jdk.internal.${name}`,
  ),
  'java.base/sun.nio.ch',
  'java.management/com.sun.jmx.remote.security',
  'java.rmi/sun.rmi.registry',
  'java.rmi/sun.rmi.server',
  'java.sql/java.sql',
  'jdk.management/com.sun.management.internal',
];

function javaArguments(dir, jars) {
  const properties = {
    config: `file:${join(dir, 'cassandra.yaml')}`,
    storagedir: dir,
    triggers_dir: dir,
    skip_wait_for_gossip_to_settle: 0,
    ring_delay_ms: 0,
    shutdown_announce_in_ms: 0,
    superuser_setup_delay_ms: 0,
    'test.flush_local_schema_changes': false,
  };
  return [
    ...['-Xms256m', '-Xmx1g', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-Dcassandra-foreground=yes'],
    `-javaagent:${jars.find((jar) => /jamm-[\d.]+jar$/.test(jar))}`,
    `-Dlogback.configurationFile=${join(dir, 'logback.xml')}`,
    ...Object.entries(properties).map(([name, value]) => `-Dcassandra.${name}=${value}`),
    ...OPENED.map((name) => `--add-opens=${name}=ALL-UNNAMED`),
    ...['-cp', jars.join(delimiter), 'org.apache.cassandra.service.CassandraDaemon'],
  ];
}

/**
 * Starts a Cassandra of its own on 127.0.0.1. `stop` keeps its data and `start` brings it back on the
 * same port; `remove` ends it for good. `config` is laid over its cassandra.yaml.
 */
export async function startCassandra({ port = undefined, config = {} } = {}) {
  const java = findJava();
  const jars = findJars();
  const [freePort, storagePort] = await freePorts(2);
  port ??= freePort;
  const dir = mkdtempSync(join(tmpdir(), 'tipstream-cassandra-'));
  writeFileSync(join(dir, 'cassandra.yaml'), stringify({ ...configuration(port, storagePort), ...config }));
  writeFileSync(join(dir, 'logback.xml'), LOGGING);
  let child;
  let ended;
  const kill = () => child?.kill('SIGKILL');
  process.on('exit', kill);

  async function start() {
    child = spawn(java, javaArguments(dir, jars), { cwd: dir, stdio: ['ignore', 'pipe', 'pipe'] });
    ended = once(child, 'close');
    let log = '';
    await new Promise((ready, fail) => {
      for (const output of [child.stdout, child.stderr]) {
        output.setEncoding('utf8').on('data', (text) => {
          log = log.slice(-4000) + text;
          if (log.includes('Startup complete')) ready(undefined);
        });
      }
      ended.then(() => fail(new Error(`Cassandra ended while starting:\n${log}`)), fail);
    });
  }

  /** SIGTERM lets Cassandra write out its commit log. */
  async function stop(signal = 'SIGTERM') {
    child.kill(signal);
    await ended;
  }

  async function remove() {
    await stop('SIGKILL');
    process.off('exit', kill);
    rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
  }

  await start().catch(async (error) => {
    await remove();
    throw error;
  });
  const address = `127.0.0.1:${port}`;
  return { address, port, env: () => cassandraEnv(address), pid: () => child.pid, start, stop, remove };
}
