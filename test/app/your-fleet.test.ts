// Runs the commands of docs/your-fleet.md, and then a larger fleet under the same settings.
import { execFile } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runCli, scratchFolder } from '../support/cli.js';
import { dev, eventually } from './support.js';

const GUIDE = readFileSync('docs/your-fleet.md', 'utf8');
const ADDRESS = 'http://127.0.0.1:7071';

/** Each `$` line of the guide's console blocks, with the lines that it shows under it. */
const STEPS = [...GUIDE.matchAll(/```console\n(.*?)```/gs)]
  .flatMap(([, block]) => block.split(/^\$ /m).slice(1))
  .map((step) => step.trimEnd().split('\n'))
  .map(([command, ...shown]) => ({ words: command.split(' '), shown: shown.join('\n') }));

const settingsOf = (steps) =>
  Object.fromEntries(
    steps
      .filter(({ words }) => words[0] === 'export')
      .flatMap(({ words }) => words.slice(1))
      .map((word) => word.split(/=(.*)/, 2)),
  );

/** A line of `…` stands for any lines, and a digest for any other. */
function patternOf(shown) {
  const literal = shown.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(`^${literal.replace(/^…$/gm, '[^]*').replace(/[0-9a-f]{32}/g, '[0-9a-f]{32}')}$`);
}

function exampleFolder() {
  const folder = scratchFolder();
  for (const name of ['sample.jsonl', 'evening.jsonl', 'districts.geojson'])
    cpSync(`docs/your-fleet/${name}`, `${folder}/${name}`);
  return folder;
}

test('every command of the guide prints what the guide shows', async () => {
  const cwd = exampleFolder();
  let app;
  for (const [index, { words, shown }] of STEPS.entries()) {
    if (words[0] === 'export') continue;
    // Once the app runs, the reader is in a second terminal, which has none of the settings.
    const env = app ? { TIPSTREAM_URL: app.url } : settingsOf(STEPS.slice(0, index));
    const [program, ...args] = words.map((word) => word.replace(ADDRESS, app?.url));
    if (args[1] === 'dev') {
      app = await dev(args.slice(2), { cwd, env });
      await eventually(() => app.seen.stdout.replaceAll(app.url, ADDRESS)).toContain(shown);
      continue;
    }
    const run = async () => {
      const { stdout } =
        program === 'npx'
          ? await runCli(args.slice(1), { cwd, env })
          : await promisify(execFile)(program, program === 'curl' ? ['--noproxy', '*', ...args] : args, {
              cwd,
            });
      return stdout.trimEnd();
    };
    if (args[1] === 'query') await eventually(run).toMatch(patternOf(shown));
    else expect(await run(), words.join(' ')).toMatch(patternOf(shown));
  }
  expect(await (await fetch(app.url)).text()).toContain('<html');
});

test('the template takes every setting that the guide gives to azd', () => {
  const parameters = readFileSync('bicep/main.parameters.json', 'utf8');
  const names = [...GUIDE.matchAll(/^azd env set (\w+)/gm)].map(([, name]) => name);
  expect(names).toEqual(expect.arrayContaining(Object.keys(settingsOf(STEPS))));
  expect(names.filter((name) => !parameters.includes(`\${${name}}`))).toEqual([]);
});

test("the guide's settings keep a fleet's totals right under shuffling, repeats and kill -9", async () => {
  const places = { Baixa: [-9.1393, 38.7107], Belém: [-9.2066, 38.6979] };
  const trips = Array.from({ length: 300 }, (_, n) => ({
    booking: `LX-${n}`,
    district: n % 3 ? 'Baixa' : 'Belém',
    startedAt: new Date(Date.UTC(2024, 5, 7, 17) + n * 31_000).toISOString(),
    km: 1 + (n % 7),
    tip: n % 4,
  }));
  const records = trips.flatMap(({ booking, district, startedAt, km, tip }) => [
    { booking, trip: { startedAt, km, origin: places[district], destination: places.Baixa } },
    { booking, payment: { method: 'Visa', amount: '12,50 €', gratuity: `${tip},00 €` } },
  ]);
  const repeated = [...records, ...records.filter((_, index) => index % 3 === 0)];
  const [shuffled] = fc.sample(fc.shuffledSubarray(repeated, { minLength: repeated.length }), {
    seed: 7,
    numRuns: 1,
  });
  const bodies = Array.from({ length: 20 }, (_, n) => JSON.stringify(shuffled.slice(n * 40, n * 40 + 40)));

  const options = { cwd: exampleFolder(), env: settingsOf(STEPS) };
  const start = () => dev(['--listen', '--data-dir', 'fleet'], options);
  const post = async ({ url }, body) => (await fetch(`${url}/api/events`, { method: 'POST', body })).json();
  const first = await start();
  const replies = bodies.slice(0, 12).map((body) => post(first, body).catch(() => undefined));
  await replies[3];
  await first.stop('SIGKILL');
  const answered = await Promise.all(replies);
  const second = await start();
  for (const body of bodies.filter((_, index) => answered[index]?.accepted !== 40))
    expect(await post(second, body)).toEqual({ read: 40, accepted: 40, rejected: [] });

  const expected = Object.keys(places).map((neighborhood) => {
    const own = trips.filter(({ district }) => district === neighborhood);
    const sum = (name) => own.reduce((total, trip) => total + trip[name], 0);
    return {
      neighborhood,
      rides: own.length,
      totalFare: own.length * 12.5,
      totalTip: sum('tip'),
      tipPerKm: expect.closeTo(sum('tip') / sum('km'), 3),
    };
  });
  const ranking = async () => (await second.json('/api/ranking?sort=rides&minRides=1')).rows;
  await eventually(ranking).toMatchObject(expected);
});
