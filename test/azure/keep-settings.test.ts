import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { scratchFolder } from '../support/cli.js';

const { hooks } = parse(readFileSync('azure.yaml', 'utf8'));

/** An environment's file, with the steps that azd takes on it. */
function environment(lines) {
  const cwd = scratchFolder();
  const path = join(cwd, '.azure', 'dev', '.env');
  mkdirSync(join(path, '..'), { recursive: true });
  writeFileSync(path, lines.join('\n'));
  const read = () => readFileSync(path, 'utf8').split('\n').filter(Boolean);
  const hook = (name) =>
    hooks[name].posix.run.split(' && ').map((command) =>
      // The PATH has no azd, so no hook can sign in to Azure.
      execFileSync(process.execPath, [resolve(command.replace('node ', ''))], {
        cwd,
        env: { AZURE_ENV_NAME: 'dev', PATH: cwd },
        stdio: 'pipe',
      }),
    );
  function down(outputs) {
    hook('predown');
    const kept = read().filter((line) => !outputs.includes(line.split('=')[0]));
    writeFileSync(path, kept.join('\n'));
    hook('postdown');
  }
  return { hook, down, inputs: () => read().filter((line) => !line.startsWith('DEPLOYED_')) };
}

const SETTINGS = ['WINDOW_INTERVAL="15 minutes"', 'TIME_ZONE="Asia/Tokyo"'];

test.each([
  ['an earlier release', ''],
  ['this release', 'DEPLOYED_'],
])('the settings outlive `azd down` of what %s deployed', (_, prefix) => {
  const azd = environment(SETTINGS);
  azd.down([`${prefix}WINDOW_INTERVAL`, `${prefix}TIME_ZONE`]);
  expect(azd.inputs()).toEqual(SETTINGS);
});

test.each(['preup', 'preprovision'])(
  '%s keeps what `azd env refresh` found, unless it was set or cleared',
  (name) => {
    const own = ['PARTITION_COUNT=4', 'SHARD_COUNT=4', 'DATA_LABEL=""'];
    const deployed = [...SETTINGS, 'SHARD_COUNT=8', 'DATA_LABEL="old"'].map((line) => `DEPLOYED_${line}`);
    const azd = environment([...own, ...deployed]);
    azd.hook(name);
    expect(azd.inputs()).toEqual([...own, ...SETTINGS]);
  },
);

const OUTPUT = 'TIPSTREAM_URL="https://app.invalid"';

test.each([
  ['release 2', [OUTPUT, 'SHARD_COUNT=""'], []],
  ['release 2 with a size of its own', [OUTPUT, 'PARTITION_COUNT=4', 'SHARD_COUNT=""'], []],
  [
    'this release',
    [OUTPUT, 'DEPLOYED_PARTITION_COUNT=1', 'DEPLOYED_SHARD_COUNT=1'],
    ['PARTITION_COUNT=1', 'SHARD_COUNT=1'],
  ],
])('what %s deployed keeps its size through `azd up`', (_, lines, added) => {
  const azd = environment(lines);
  const before = azd.inputs();
  azd.hook('preup');
  azd.hook('preprovision');
  expect(azd.inputs()).toEqual([...before, ...added]);
});

test.each(['preup', 'preprovision'])('%s stops, and guesses no size, if it cannot ask Azure', (name) => {
  const azd = environment(SETTINGS);
  expect(() => azd.hook(name)).toThrow(/Cannot tell whether Azure[^]*PARTITION_COUNT and SHARD_COUNT/);
  expect(azd.inputs()).toEqual(SETTINGS);
  expect(hooks[name].windows.run).toBe(hooks[name].posix.run);
});
