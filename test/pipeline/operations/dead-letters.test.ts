import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { deadLetterName } from '../../../src/domain/dead-letters/letters.js';
import { submit } from '../../../src/pipeline/operations/dead-letters/submit.js';
import { aFare } from '../../domain/records.js';
import { tripsAt } from '../test-pipeline.js';
import { useAzurite } from '../../support/azurite.js';
import { BIN, cleanEnv, scratchFolder } from '../../support/cli.js';
import { CONTROL, sendMorning, storedApp } from './stored-app.js';

const azurite = useAzurite();
const idOf = (letter) => deadLetterName(letter).replace('.json', '');
const MENDED = aFare(tripsAt('08:20:00', 1, { tip: 4 })[0]);

test('letters are counted, listed and shown, and none of their text can steer a terminal', async () => {
  const app = await sendMorning(await storedApp(azurite.env()));
  const hostile = aFare({ medallion: 'M\u001b]0;X\u0007', tip: '\u009b2J\u202e\u007f' });
  const bytes = Buffer.from([0xff, 0x1b, 0x00]);
  await app.send('fare', [hostile]);
  await app.send('ride', [bytes]);
  const letters = await app.letters();
  const idWith = (test) => idOf(letters.find(test));

  expect(await app.json('dead-letters count')).toMatchObject({
    total: 3,
    reasons: { malformed: { rides: 1, fares: 2 }, conflict: { rides: 0, fares: 0 } },
  });
  const [table, json, shown] = await Promise.all([
    app.cli('dead-letters'),
    app.cli('dead-letters list --side fare --format json'),
    app.cli(['dead-letters', 'show', idWith(({ body }) => body === hostile)]),
  ]);
  expect(table.stdout.match(/^malformed\//gm)).toHaveLength(3);
  expect(shown.stdout).toContain('M\\u001b]0;X\\u0007,H1,VTS');
  expect(JSON.parse(json.stdout).map(({ body }) => body)).toContain(hostile);
  for (const { stdout } of [table, json, shown]) expect(stdout).not.toMatch(CONTROL);

  const args = [BIN, 'dead-letters', 'show', idWith(({ side }) => side === 'ride'), '--body'];
  expect(execFileSync(process.execPath, args, { env: { ...cleanEnv(), ...app.env }, stdio: 'pipe' })).toEqual(
    bytes,
  );
  const limited = await app.cli('dead-letters --limit 2 --format jsonl');
  expect(limited.stdout.trim().split('\n')).toHaveLength(2);
  expect(limited.stderr).toContain('These are the first 2');
});

test('a mended letter revises its window, and moves from malformed to the trips', async () => {
  const app = await sendMorning(await storedApp(azurite.env()));
  const before = await app.letters();
  const id = idOf(before[0]);
  const stillBad = await app.cli(`dead-letters submit ${id} --body -`, { input: aFare({ tip: 99999 }) });
  expect(stillBad).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('still implausible: tip "99999"'),
  });
  const file = join(scratchFolder(), 'fare.csv');
  writeFileSync(file, `${MENDED}\n`);
  expect(await app.json(['dead-letters', 'submit', id, '--body', file, '--dry-run'])).toMatchObject({
    accepted: 1,
  });
  expect(await app.letters()).toEqual(before);

  expect((await app.cli(['dead-letters', 'submit', id, '--body', file])).stdout).toBe(
    `${id}  accepted as M0,H1,VTS,2013-01-01T08:20:00Z\n1 accepted, 0 still rejected.\n`,
  );
  await app.tick();
  expect((await app.brief())[0]).toBe('08:00 4 closed 2');
  const side = { read: 10, unmatched: 0, repeated: 0, malformed: 0, implausible: 0 };
  expect(await app.status()).toMatchObject({
    summary: { trips: 10, rides: side, fares: side },
    deadLetters: { malformed: 0 },
    partitions: [{ partition: '0' }, { partition: '0' }],
  });
  expect(await app.letters()).toEqual([]);
  expect(await app.cli(['dead-letters', 'show', id])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no dead letter'),
  });
});

test('many are mended through JSON Lines; a conflict is never sent, and a second run changes nothing', async () => {
  const app = await storedApp(azurite.env());
  await app.sendTrips(tripsAt('08:10:00', 70, { tip: 'ERR' }));
  await app.sendRides(tripsAt('08:10:00', 1, { tripDistanceInMiles: 1 }));
  const input = (await app.cli('dead-letters list --format jsonl')).stdout.replaceAll(',ERR,', ',1.5,');
  const broken = await app.cli('dead-letters submit --edited -', {
    input: `${input}{"id":"../x","body":""}`,
  });
  expect(broken).toMatchObject({ code: 1, stderr: expect.stringContaining('line 72 is not') });
  expect(await app.summary()).toMatchObject({ trips: 0 });

  expect(await app.json('dead-letters submit --edited -', 0, { input })).toMatchObject({
    accepted: 70,
    rejected: 1,
  });
  const again = await app.cli('dead-letters submit --edited -', { input });
  expect(again.stderr).toContain('Passed over 70 lines');
  await app.closeAll();
  expect(await app.rows()).toMatchObject([{ rides: 70, totalTip: 105, totalMiles: 140 }]);
  expect(await app.summary()).toMatchObject({ fares: { read: 70, malformed: 0, repeated: 0 } });
});

test.each(['remove', 'withdraw'])(
  'the accounting adds up after a submit that died before its %s',
  async (step) => {
    const app = await sendMorning(await storedApp(azurite.env()));
    const [letter] = await app.letters();
    const submissions = [{ letter: { id: idOf(letter), ...letter }, body: Buffer.from(MENDED) }];
    const { deadLetters } = app.stores;
    const dying = Object.create(deadLetters);
    dying.remove = async (name) => {
      if (step === 'withdraw') await deadLetters.remove(name);
      throw new Error('killed');
    };
    await expect(submit({ ...app.pipeline, deadLetters: dying }, submissions, false)).rejects.toThrow(
      'killed',
    );
    if (step === 'remove') await submit(app.pipeline, submissions, false);
    await app.tick();
    const { trips, fares } = await app.summary();
    expect([trips, fares.read, fares.malformed + fares.repeated]).toEqual([10, 11, 1]);
  },
);

test('submit --all keeps what is still wrong, and remove needs --yes', async () => {
  const app = await sendMorning(await storedApp(azurite.env()));
  await app.sendRides(tripsAt('12:00:00', 1, { tripDistanceInMiles: -1 }));
  // As an earlier release might have rejected it.
  const old = { version: 1, side: 'fare', reason: 'malformed', detail: 'no', body: MENDED, encoding: 'utf8' };
  await app.stores.deadLetters.put(deadLetterName(old), old);
  expect(await app.json('dead-letters submit --all')).toMatchObject({ accepted: 1, rejected: 2 });
  expect(await app.json('dead-letters remove --side ride')).toEqual({ done: false, letters: 1 });
  expect(await app.letters()).toHaveLength(2);
  expect(await app.json('dead-letters remove --side ride --yes')).toEqual({ done: true, letters: 1 });
  expect(await app.letters()).toMatchObject([{ side: 'fare' }]);
});

test('a damaged letter hides no other, and can be removed', async () => {
  const app = await sendMorning(await storedApp(azurite.env()));
  const id = `malformed/fare/${'0'.repeat(32)}`;
  await app.stores.deadLetters.put(`${id}.json`, { version: 1 });
  const { stdout, stderr } = await app.cli('dead-letters --format json');
  expect([JSON.parse(stdout).length, stderr]).toEqual([1, expect.stringContaining(`${id}.json is damaged`)]);
  await app.json(`dead-letters remove ${id} --yes`);
  expect(await app.letters()).toHaveLength(1);
});

test.each([
  ['dead-letters remove --yes', 'choose the letters in one way'],
  ['dead-letters submit --all --body -', '--body is for one letter'],
  ['dead-letters cuont', 'begin with one of list, count'],
  ['dead-letters --window 0s count', '--window (WINDOW_INTERVAL)'],
  ['dead-letters show ../../other', 'is not the id of a dead letter'],
])('%s is a wrong call', async (line, cause) => {
  const app = await storedApp(azurite.env());
  expect(await app.cli(line)).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
});
