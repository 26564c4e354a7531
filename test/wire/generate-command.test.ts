import { decodeFields } from '../support/halves.js';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { zipSync } from 'fflate';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readSettings } from '../../src/adapters/settings.js';
import { planOf, withVariables } from '../../src/cli/commands/generate/flags.js';
import { hubSettings } from '../../src/cli/commands/generate/hub-settings.js';
import { openInput } from '../../src/cli/commands/generate/input.js';
import { FARE_HEADER } from '../../src/domain/messages/fare-message.js';
import { startBroker } from '../support/broker/broker.js';
import { cleanEnv, runCli, scratchFolder, startCli } from '../support/cli.js';
import { eventually } from './records.js';

const RIDE_HEADER =
  'medallion,hack_license,vendor_id,rate_code,store_and_fwd_flag,pickup_datetime,dropoff_datetime,passenger_count,' +
  'trip_time_in_secs,trip_distance,pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude';
const ride = (n) =>
  `${n},7,VTS,1,N,2013-01-01 00:04:27,2013-01-01 00:12:00,2,453,1.9,-73.9857,40.7484,-73.9712,40.7644`;
const fare = (n) => `${n},7,VTS,2013-01-01 00:04:27,CRD,8.5,0.5,0.5,1.8,0,11.3`;

/** A folder as the reference generator reads it. A trip is its medallion; text stands as a ride's row. */
function foilFolder(months) {
  const folder = scratchFolder();
  for (const [month, trips] of Object.entries(months)) {
    const rides = trips.map((trip) => (typeof trip === 'string' ? trip : ride(trip)));
    const fares = trips.filter((trip) => typeof trip === 'number').map(fare);
    for (const [name, rows] of [
      [`trip_data_${month}`, [RIDE_HEADER, ...rides]],
      [`trip_fare_${month}`, [FARE_HEADER, ...fares]],
    ]) {
      writeFileSync(
        join(folder, `${name}.zip`),
        zipSync({ [`${name}.csv`]: Buffer.from(`${rows.join('\r\n')}\r\n`) }),
      );
    }
  }
  return folder;
}

const upTo = (count) => Array.from({ length: count }, (_, n) => n + 1);
const keysOf = (broker, side) => broker.events(side).map(({ partitionKey }) => parseInt(partitionKey));

test("with the reference's variables alone, it sends a folder in numeric order and reports a bad row", async () => {
  const broker = await startBroker({ partitions: 1 });
  const folder = foilFolder({ 10: [10_001], 2: [...upTo(10_000), 'half,a row'] });
  writeFileSync(join(folder, 'other.csv'), `${RIDE_HEADER}\n${ride(0)}\n`);
  const env = {
    ...broker.env(),
    RIDE_DATA_FILE_PATH: folder,
    MINUTES_TO_LEAD: '0',
    PUSH_RIDE_DATA_FIRST: 'False',
  };
  const { code, stdout, stderr } = await runCli(['generate'], { env: { ...env, SECONDS_TO_RUN: '0' } });
  expect([code, stdout]).toEqual([0, '']);
  expect([keysOf(broker, 'ride'), keysOf(broker, 'fare')]).toEqual([upTo(10_001), upTo(10_001)]);
  expect(String(broker.events('fare')[0].body)).toBe(`${FARE_HEADER}\r\n${fare(1)}`);
  expect(stderr).toMatch(/^Created 10000 records for TaxiRide$/m);
  expect(stderr).toMatch(/trip_data_2\.zip:trip_data_2\.csv:10002: skipped a ride: /);
  expect(stderr).toMatch(/Sent 10,001 rides and 10,001 fares in [\d.]+ s; skipped 1 row\.\n$/);
});

test('Ctrl-C sends what was read, and the counts are those of the hubs that local.settings.json names', async () => {
  const broker = await startBroker();
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'local.settings.json'), JSON.stringify({ Values: broker.env() }));
  const cli = startCli(['generate', '--rate', '50'], { cwd });
  await vi.waitFor(() => expect(broker.events('fare').length).toBeGreaterThan(0), eventually);
  cli.child.kill('SIGINT');
  const { code, stderr } = await cli.done;
  expect(code).toBe(0);
  expect(stderr).toContain('synthetic trips');
  for (const [side, type] of Object.entries({ ride: 'TaxiRide', fare: 'TaxiFare' })) {
    expect(stderr).toContain(`Created total ${broker.events(side).length} records for ${type}`);
  }
});

test('a dry run prints the messages, and SECONDS_TO_RUN ends it during a head start', async () => {
  const env = { SECONDS_TO_RUN: '3', MINUTES_TO_LEAD: '60', PUSH_RIDE_DATA_FIRST: 'true' };
  const { code, stdout } = await runCli(['generate', foilFolder({ 1: [5] }), '--dry-run'], {
    env,
    cwd: scratchFolder(),
  });
  expect(code).toBe(0);
  const { body, ...rest } = JSON.parse(stdout);
  expect(rest).toEqual({ side: 'ride', hub: 'taxi-ride-eh', partitionKey: '5_7_VTS' });
  expect(JSON.parse(body)).toMatchObject({
    medallion: 5,
    tripDistanceInMiles: 1.9,
    pickupTime: '2013-01-01T00:04:27+00:00',
  });
});

test('a wrong key ends it with advice, and with neither the key nor a stack trace', async () => {
  const broker = await startBroker();
  const { code, stderr } = await runCli(['generate'], { env: broker.env({ key: 'd3JvbmdrZXk=' }) });
  expect(code).toBe(1);
  expect(stderr).toMatch(/refused the sign-in.*\nCheck the key in (RIDE|FARE)_EVENT_HUB/);
  expect(stderr).not.toMatch(/d3JvbmdrZXk|\n +at /);
});

test('a hub that cannot be reached ends it with advice, and the key is not shown', async () => {
  const broker = await startBroker();
  await broker.stop();
  const { code, stderr } = await runCli(['generate'], { env: broker.env() });
  expect(code).toBe(1);
  expect(stderr).toMatch(/^tipstream: hub .* cannot be reached .*\nStart the emulator/m);
  expect(stderr).not.toContain(broker.key);
});

test('the sample goes to hubs other than the emulator only when it is asked for', async () => {
  const connection = 'Endpoint=sb://127.0.0.1;SharedAccessKeyName=a;SharedAccessKey=b';
  const { hubs } = readSettings({ RIDE_EVENT_HUB: connection, FARE_EVENT_HUB: connection });
  await expect(openInput([], {}, hubs)).rejects.toThrow(/RIDE_DATA_FILE_PATH.*add --sample/);
  await expect(openInput(['trips.csv'], { sample: true }, hubs)).rejects.toThrow('takes no files');
  for (const options of [{ sample: true, rideDataFilePath: 'no-such-folder' }, { dryRun: true }])
    expect((await openInput([], options, hubs)).files).toHaveLength(1);
});

test('a folder named by the flag is not passed over for a path in silence', async () => {
  const { code, stderr } = await runCli(['generate', 'a', '--ride-data-file-path', 'b', '--dry-run']);
  expect([code, stderr]).toEqual([2, 'tipstream: give paths or --ride-data-file-path, not both\n']);
});

test('the flags that say how files are read apply', async () => {
  const args = ['--dry-run', '--distance-unit', 'km', '--column', 'tip=surcharge'];
  const { stdout } = await runCli(['generate', foilFolder({ 1: [5] }), ...args]);
  const [sentRide, sentFare] = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).body);
  expect(JSON.parse(sentRide).tripDistanceInMiles).toBeCloseTo(1.18, 2);
  expect(decodeFields('fare', sentFare).tipAmount).toBe('0.5');
});

test("the image's bundle sends from outside the checkout, as a user other than root", async () => {
  const broker = await startBroker();
  const folder = scratchFolder();
  execFileSync(process.execPath, ['scripts/package-generator.js', folder]);
  const lastStage = readFileSync('generator/Dockerfile', 'utf8')
    .split(/^FROM /m)
    .at(-1);
  expect(lastStage).toMatch(/^USER node$/m);
  const [, ...args] = JSON.parse(/^ENTRYPOINT (.*)$/m.exec(lastStage)[1].replace('/app/', './'));
  const env = { ...cleanEnv(), ...broker.env(), RIDE_DATA_FILE_PATH: foilFolder({ 1: [1, 2] }) };
  expect(await once(spawn(process.execPath, args, { cwd: folder, env, stdio: 'ignore' }), 'exit')).toEqual([
    0,
    null,
  ]);
  expect(keysOf(broker, 'ride').sort()).toEqual([1, 2]);
});

test('a flag wins over its variable, the fares lead by default, and a wrong variable is named', () => {
  const headStartOf = (flags, env) => planOf(withVariables(flags, env), undefined).headStart;
  expect(headStartOf({}, { MINUTES_TO_LEAD: '2', PUSH_RIDE_DATA_FIRST: '' })).toEqual({
    side: 'fare',
    ms: 120_000,
  });
  expect(headStartOf({ minutesToLead: 1 }, { MINUTES_TO_LEAD: '2', PUSH_RIDE_DATA_FIRST: 'True' })).toEqual({
    side: 'ride',
    ms: 60_000,
  });
  expect(headStartOf({ minutesToLead: 0 }, { MINUTES_TO_LEAD: '2' })).toBeUndefined();
  expect(() => headStartOf({}, { SECONDS_TO_RUN: '-1' })).toThrow(/^SECONDS_TO_RUN: "-1" is not allowed/);
});

test("--namespace takes the place of connection strings, and the app's own settings are not judged", async () => {
  const env = {
    RIDE_EVENT_HUB: 'Endpoint=sb://127.0.0.1;EntityPath=old',
    WINDOW_INTERVAL: 'nonsense',
    TIPSTREAM_AZD: 'off',
  };
  const { hubs } = await hubSettings({ namespace: 'taxis', fareHubName: 'fares' }, env);
  const signIn = { connectionString: undefined, namespace: 'taxis.servicebus.windows.net' };
  expect(hubs).toMatchObject({
    ride: { ...signIn, name: 'taxi-ride-eh' },
    fare: { ...signIn, name: 'fares' },
  });
});

test.each([[[]], [['--shift-to-now']]])(
  'lines of an open pipe are sent as they come, with the flags %j',
  async (flags) => {
    const broker = await startBroker({ partitions: 1 });
    const input = new PassThrough();
    const { child, done } = startCli(['generate', '-', ...flags], { env: broker.env(), input });
    onTestFinished(() => child.kill('SIGKILL'));
    input.write(`${RIDE_HEADER}\n`);
    for (const count of [1, 2]) {
      input.write(`${ride(count)}\n`);
      await vi.waitFor(() => expect(keysOf(broker, 'ride')).toEqual(upTo(count)), eventually);
    }
    input.end();
    expect((await done).code).toBe(0);
  },
);

test('with no fare hub, the fares go to the ride hub too', async () => {
  const broker = await startBroker({ partitions: 1 });
  const env = { RIDE_EVENT_HUB: broker.env().RIDE_EVENT_HUB };
  expect((await runCli(['generate', foilFolder({ 1: [1, 2] })], { env })).code).toBe(0);
  expect([keysOf(broker, 'ride').sort(), keysOf(broker, 'fare')]).toEqual([[1, 1, 2, 2], []]);
});
