import { createReadStream, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventBodies } from '../../src/trip-files/formats/avro.js';
import { listen, readHubs } from '../functions/support.js';
import { runCli } from '../support/cli.js';
import { describeRealData, expectSameStats, realData } from '../support/real-data.js';
import { dev, served } from './support.js';

const read = (name, file) => readFileSync(realData(`cases/${name}/${file}`), 'utf8');
const argsOf = (name) =>
  read(name, 'cmd')
    .match(/(?:[^\s'"]|'[^']*'|"[^"]*")+/g)
    .map((arg) => arg.replace(/['"]/g, ''));
const inFolder = (name) => ({ cwd: realData(`cases/${name}`) });

/** The bodies of a case, each with its hub: the events of Capture files, the lines of IoT Hub's, or a file whole. */
async function messagesOf(name) {
  const messages = [];
  for (const file of readdirSync(realData(`cases/${name}`), { recursive: true }).sort()) {
    const path = realData(`cases/${name}/${file}`);
    const side = /fare/.test(file) ? 'fare' : 'ride';
    const add = (bodies) => messages.push(...bodies.map((body) => ({ side, body })));
    if (file.endsWith('.avro'))
      for await (const bodies of eventBodies(file, createReadStream(path))) add(bodies);
    else if (file.endsWith('.json')) add(read(name, file).trim().split('\n'));
    else if (file.endsWith('.csv') && file !== 'expected.csv') add([readFileSync(path)]);
  }
  return messages;
}

const flagsOf = (name) => argsOf(name).slice(argsOf(name).findIndex((arg) => arg.startsWith('--')));

describeRealData('the cases', () => {
  const names = process.env.TIPSTREAM_REAL_DATA ? readdirSync(realData('cases')) : [];

  test.each(names)('replay gives %s', async (name) => {
    const { code, stdout, stderr } = await runCli(
      ['replay', ...argsOf(name), '--format', 'csv'],
      inFolder(name),
    );
    expect(code, stderr).toBe(0);
    expectSameStats(stdout, read(name, 'expected.csv'));
  });

  test.each([
    'tlc-zone-ids',
    'event-card-spelling',
    'chicago-area-ids',
    'fleet-common-names',
    'fleet-trip-id',
    'fleet-moved-pickup',
  ])('the triggers give %s', async (name) => {
    const { csv } = await served(await dev(argsOf(name), inFolder(name)));
    expectSameStats(csv, read(name, 'expected.csv'));
  });

  const sent = names.filter((name) => /^(event|iot|fleet)-/.test(name));

  test.each(sent)('the bodies of %s give the same through the triggers', async (name) => {
    const app = await readHubs(await messagesOf(name), flagsOf(name), inFolder(name));
    await app.settled();
    expectSameStats(await app.statsCsv(), read(name, 'expected.csv'));
  });

  test.each(sent)('the bodies of %s give the same by POST', async (name) => {
    const app = await listen(flagsOf(name), inFolder(name));
    for (const { body } of await messagesOf(name)) expect((await app.post(body)).status).toBe(200);
    await app.settled();
    expectSameStats(await app.statsCsv(), read(name, 'expected.csv'));
  });
});
