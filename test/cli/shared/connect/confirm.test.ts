import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { azuriteConnectionString } from '../../../../scripts/azurite.js';
import { smallSample } from '../../../app/support.js';
import { BIN, cleanEnv, runCli, scratchFolder } from '../../../support/cli.js';
import { folderStores } from '../../../support/folder.js';

const KEY = 'cab,7,VTS,2013-01-01T00:00:00Z';

/** An azd project whose environments keep their stores in folders. Its default is `prod`. */
function project() {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'azure.yaml'), 'name: tipstream\n');
  for (const name of ['prod', 'staging']) {
    mkdirSync(join(cwd, '.azure', name), { recursive: true });
    writeFileSync(join(cwd, '.azure', name, '.env'), `STORAGE_FOLDER='${join(cwd, name)}'\n`);
  }
  writeFileSync(join(cwd, '.azure', 'config.json'), '{"defaultEnvironment":"prod"}');
  const holdsTrips = async (name) =>
    (await (await folderStores(join(cwd, name))).cells.keys({ partitions: ['0', 'z'] })).length > 0;
  return { cwd, holdsTrips, run: (...args) => runCli(args, { cwd, env: { TIPSTREAM_AZD: '' } }) };
}

test.each([
  'load trips.csv',
  'load trips.csv --replace --from 2013-01-01 --to 2013-01-02 --yes',
  `void ${KEY}`,
  'restore backup.jsonl.gz',
  'refold',
  'reread',
  'prune --before 2013-01-01 --yes',
  'verify --repair',
  'export',
  'dead-letters submit --all',
  'dead-letters remove --all --yes',
  'generate trips.csv',
])('with no terminal to ask at, `%s` leaves the azd environment alone', async (line) => {
  expect(await project().run(...line.split(' '))).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(
      /^tipstream: .* the azd environment "prod", and nothing was changed. Give --azd-env prod/,
    ),
  });
});

test('--azd-env picks the environment, and neither a data folder nor reading is asked about', async () => {
  const { run, holdsTrips } = project();
  const files = await smallSample({ trips: 5 });
  expect(await run('load', files, '--azd-env', 'staging')).toMatchObject({ code: 0 });
  expect(await run('load', files, '--data-dir', 'mine')).toMatchObject({ code: 0 });
  expect(await run('load', files, '--azd-env', 'prdo')).toMatchObject({ code: 2 });
  expect(await run('load', files, '--azd-env', 'prod', '--data-dir', 'mine')).toMatchObject({ code: 2 });
  expect(await Promise.all(['staging', 'mine', 'prod'].map(holdsTrips))).toEqual([true, true, false]);
  expect((await run('verify')).stderr).toContain('Settings from the azd environment');
});

test.runIf(process.platform === 'linux')('at a terminal it asks, and only a yes goes on', async () => {
  const { cwd, holdsTrips } = project();
  const env = {
    ...cleanEnv(),
    TIPSTREAM_AZD: '',
    NODE: process.execPath,
    BIN,
    FILES: await smallSample({ trips: 5 }),
  };
  const answer = (input) =>
    spawnSync('script', ['-qec', '"$NODE" "$BIN" load "$FILES"', '/dev/null'], {
      cwd,
      env,
      input,
      encoding: 'utf8',
    });
  expect(answer('\n')).toMatchObject({ status: 2, stdout: expect.stringContaining('"prod". Go on? [y/N]') });
  expect(await holdsTrips('prod')).toBe(false);
  expect(answer('y\n').status).toBe(0);
  expect(await holdsTrips('prod')).toBe(true);
});

test("a command that finds no store of the user's says so, and names --data-dir", async () => {
  const cwd = scratchFolder();
  const refusal = { code: 2, stderr: expect.stringMatching(/^tipstream: no store was found: .*--data-dir/) };
  expect(await runCli(['void', KEY], { cwd })).toMatchObject(refusal);

  // As in a checkout whose emulators are not running.
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  const Values = { AzureWebJobsStorage: azuriteConnectionString({ table: port, blob: port }) };
  writeFileSync(join(cwd, 'local.settings.json'), JSON.stringify({ Values }));
  expect(await runCli(['void', KEY], { cwd })).toMatchObject(refusal);
});
