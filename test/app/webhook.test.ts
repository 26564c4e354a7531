import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import { startReceiver } from '../support/receiver.js';
import { dev, eventually, smallSample } from './support.js';
import { SAMPLE_FILES } from '../../generator/sample/foil-rows.js';

const SECRET = 'whsec_HIDDENHIDDENHIDDENHIDDENHIDDEN00';

test('dev retries a signed warning after a restart, and shows neither the address nor the secret', async () => {
  const receiver = await startReceiver();
  receiver.answer = (reply) => reply.writeHead(500).end(receiver.url);
  const rides = join(await smallSample({ trips: 50 }), SAMPLE_FILES.ride.name);
  const folder = scratchFolder();
  const args = ['--data-dir', folder, '--webhook-url', receiver.url, '--webhook-secret', SECRET];
  const first = await dev([rides, ...args]);
  await first.caughtUp();
  const codesOf = async (app) => (await app.json('/api/status')).warnings.map(({ code }) => code);
  await eventually(() => codesOf(first)).toContain('webhook-failing');
  const shown = JSON.stringify([await first.json('/api/status'), await first.stop()]);
  expect(shown).toContain('The webhook failed');
  expect(shown).not.toContain('HIDDEN');
  const files = readdirSync(folder).map((name) => join(folder, name));
  expect(files.filter((file) => statSync(file).isFile() && readFileSync(file).includes('HIDDEN'))).toEqual(
    [],
  );

  const [refused] = receiver.posts.splice(0);
  receiver.answer = (reply) => reply.end();
  const second = await dev(args);
  await eventually(() => codesOf(second)).not.toContain('webhook-failing');
  const [{ body, headers }] = receiver.posts;
  expect(new Webhook(SECRET).verify(body, headers)).toMatchObject({
    id: refused.headers['webhook-id'],
    events: [{ type: 'warning.began', code: 'few-matches' }],
  });
});
