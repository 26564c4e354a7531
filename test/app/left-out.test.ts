import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, scratchFolder } from '../support/cli.js';
import { csv, fileOf, HEADER, ROWS } from '../trip-files/support.js';
import { dev, eventually, replayed } from './support.js';

const trips = (count) => Array.from({ length: count }, (_, at) => ROWS[0].with(0, `M${at}`));
const fileWith = (rows) => fileOf(csv([HEADER, ...rows]));

async function statusOf(args) {
  const app = await dev(args);
  await app.caughtUp();
  const status = await app.json('/api/status');
  await app.stop();
  return { ...status, said: app.seen.stderr };
}

test('trips that are left out are counted alike everywhere, after a restart, and less after a repair', async () => {
  const broken = fileWith(
    trips(100).map((row, at) => {
      if (at < 20) return row.with(9, 'x');
      if (at < 35) return row.with(4, 'x');
      return at < 65 ? row.with(4, 'x').with(9, 'x') : row;
    }),
  );
  const told =
    '65 of 100 trips are left out. 30 trips have only rejected records (most often, tip is not a number); ' +
    '20 rides have no fare (the fare was rejected: tip is not a number); ' +
    '15 fares have no ride (the ride was rejected: distance is not a number).';
  const folder = ['--data-dir', join(scratchFolder(), 'data')];
  expect((await runCli(['replay', broken])).stderr).toContain(told);
  const first = await statusOf([broken, ...folder]);
  expect(first.said).toContain(told);
  expect([first.leftOut.trips, first.waiting.rides, first.waiting.fares]).toEqual([65, 20, 15]);
  const again = await statusOf(folder);
  expect([again.leftOut, again.input.rejections]).toEqual([first.leftOut, first.input.rejections]);
  const { stderr } = await runCli(['load', fileWith(trips(60)), ...folder]);
  expect(stderr).toContain('5 of 100 trips are left out. 5 trips have only rejected records');
});

test('rides and fares that overlap in part blame no spreadsheet', async () => {
  const all = trips(100).map((row, at) => row.with(3, `2013-01-13 04:${10 + (at >> 1)}:1${at & 1}`));
  const rides = fileOf(csv([HEADER, ...all.slice(0, 60)].map((row) => row.slice(0, 7))));
  const fares = fileOf(csv([HEADER, ...all.slice(40)].map((row) => row.toSpliced(4, 3))));
  const { stderr } = await runCli(['replay', rides, fares]);
  expect(stderr).toContain('80 of 100 trips are left out. 40 rides have no fare; 40 fares have no ride.');
  expect(stderr).not.toMatch(/spreadsheet/);
});

test('with no known card the payments are named, and CARD_PAYMENTS changes stored totals both ways', async () => {
  const file = fileWith(trips(200).map((row, at) => row.with(7, at % 4 ? 'KRT' : 'Bar')));
  const warning = /No payment is a known card.* "KRT", "BAR"\. .*CARD_PAYMENTS/;
  const folder = ['--data-dir', join(scratchFolder(), 'data')];
  expect((await runCli(['replay', file])).stderr).toMatch(warning);
  expect((await runCli(['replay', file, '--card-payments', 'krt'])).stderr).not.toMatch(/No payment/);
  expect((await runCli(['load', file, ...folder])).stderr).toMatch(warning);
  for (const [listed, ending] of [
    ['krt', /,0\.8333\n$/],
    ['other', /,\n$/],
  ]) {
    const { csv: expected } = await replayed([file, '--card-payments', listed]);
    expect(expected).toMatch(ending);
    const app = await dev([...folder, '--card-payments', listed]);
    await eventually(() => app.statsCsv()).toBe(expected);
    await app.stop();
  }
});
