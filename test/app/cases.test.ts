import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { describeRealData, expectSameStats, realData } from '../support/real-data.js';
import { dev, served } from './support.js';

/** Messages in these forms, and fleets with such keys or amounts, are not read yet. */
const isUnsupported = (name) =>
  /^(event|iot|fleet)-/.test(name) && !['event-card-spelling', 'fleet-common-names'].includes(name);

const read = (name, file) => readFileSync(realData(`cases/${name}/${file}`), 'utf8');
const argsOf = (name) =>
  read(name, 'cmd')
    .match(/(?:[^\s'"]|'[^']*'|"[^"]*")+/g)
    .map((arg) => arg.replace(/['"]/g, ''));
const inFolder = (name) => ({ cwd: realData(`cases/${name}`) });

describeRealData('the cases', () => {
  const names = process.env.TIPSTREAM_REAL_DATA ? readdirSync(realData('cases')) : [];

  test.each(names.filter((name) => !isUnsupported(name)))('replay gives %s', async (name) => {
    const { code, stdout, stderr } = await runCli(
      ['replay', ...argsOf(name), '--format', 'csv'],
      inFolder(name),
    );
    expect(code, stderr).toBe(0);
    expectSameStats(stdout, read(name, 'expected.csv'));
  });

  test.each(['tlc-zone-ids', 'event-card-spelling', 'chicago-area-ids', 'fleet-common-names'])(
    'the triggers give %s',
    async (name) => {
      const { csv } = await served(await dev(argsOf(name), inFolder(name)));
      expectSameStats(csv, read(name, 'expected.csv'));
    },
  );
});
