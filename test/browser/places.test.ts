import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { download, downloaded, eventually, settled, shownRanking, useBrowser, viewOf } from './browser.js';
import { csvOf, tripsBetween, useCity } from './city.js';

const city = useCity();
const open = useBrowser();
let url;
let args;

beforeAll(async () => {
  args = city.write(csvOf(tripsBetween('2013-03-05T00:00Z', '2013-03-07T00:00Z')));
  ({ url } = await city.report(args));
});

const rowsOf = (csv) =>
  csv
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(','));

test('Enter chooses the place that was typed, and not a better ranked one that holds its name', async () => {
  const { page } = await open(url);
  await page.click('#search');
  await page.keyboard.type('harlem (south)');
  expect((await shownRanking(page)).map(([, name]) => name)).toEqual([
    'East Harlem (South)',
    'Harlem (South)',
  ]);
  for (let presses = 0; presses < 2; presses++) {
    await page.keyboard.press('Enter').then(() => settled(page));
    expect(await page.textContent('#place-name')).toBe('Harlem (South)');
  }
});

test('a link to an unknown place says so, and offers the nearest name', async () => {
  const { page } = await open(`${url}#place=murray`);
  expect(await page.innerText('#missing-place')).toContain('No neighborhood here is called “murray”');
  await page
    .getByRole('button', { name: 'Show Murray Hill' })
    .click()
    .then(() => settled(page));
  expect([viewOf(page), await page.isVisible('#missing-place')]).toEqual([{ place: 'Murray Hill' }, false]);
});

test("the link in the docs opens on the sample's figures", async () => {
  const [, link] = /^\/(#.+)$/m.exec(readFileSync('docs/dashboard.md', 'utf8'));
  const sample = join(city.folder(), 'sample');
  await runCli(['sample', sample]);
  const { page } = await open((await city.report([sample])).url + link);
  expect(await page.textContent('#place-name')).toBe(viewOf(page).place);
  expect(await page.textContent('h1')).toContain(viewOf(page).place);
  expect(await page.textContent('#place-note')).toMatch(/^Ranks \d+ of/);
});

test('downloads have the places that are on the screen, and each has a name of its own', async () => {
  const { page } = await open(url);
  const names = [];
  for (const [view, places] of [
    ['minRides=100', 1],
    ['search=harlem', 2],
    ['search=harlem&minRides=30&measure=tipPerMile', 2],
  ]) {
    await page.goto(`${url}#${view}`).then(() => settled(page));
    await eventually(() => shownRanking(page)).toHaveLength(places);
    const shown = (await shownRanking(page)).map((row) => row.slice(0, 3));
    const ranking = await download(page, 'This ranking');
    const windows = await download(page, 'Window by window');
    expect(rowsOf(ranking.text).map((row) => row.slice(0, 3))).toEqual(shown);
    expect(new Set(rowsOf(windows.text).map((row) => row[2]))).toEqual(
      new Set(shown.map(([, name]) => name)),
    );
    names.push(ranking.name, windows.name);
  }
  expect(new Set(names).size).toBe(6);
});

test('destinations add up to the rides, and all of them can be seen and downloaded', async () => {
  const { page } = await open(`${url}#place=Midtown`);
  const numbers = async () => (await page.locator('#destinations .number').allTextContents()).map(Number);
  expect(await page.textContent('#destinations li:last-child .name')).toBe('4 other places');
  expect((await numbers()).reduce((sum, rides) => sum + rides)).toBe(6 * 48);
  await page.getByRole('button', { name: 'Show all 10' }).press('Enter');
  const { stdout } = await runCli(['replay', ...args, '--routes', '--neighborhood', 'Midtown']);
  expect(await numbers()).toEqual(rowsOf(stdout).map((row) => Number(row[2])));
  expect(await downloaded(page, 'Download destinations')).toBe(stdout);
});

test('of two places with one name, routes go to the near one, and the page tells of the name', async () => {
  const { page } = await open(url);
  await page.locator('#map path[data-name=Midtown]').click();
  await eventually(() => page.locator('#destinations .name').allTextContents()).toContain('Murray Hill');
  await eventually(() => viewOf(page).place).toBe('Midtown');
  const [routes, last] = await Promise.all(
    ['#map .routes', '#map path[data-name=Soho]'].map((part) => page.locator(part).boundingBox()),
  );
  expect(routes.x + routes.width).toBeLessThan(last.x + last.width);
  expect(await page.textContent('#map .labels')).toContain('Murray Hill');
  expect(await page.innerText('#input-warnings')).toMatch(/shared by places far apart.*Murray Hill/);
});

test('a report holds only what --from, --to and --neighborhood ask for, and says so', async () => {
  const flags = ['--from', '2013-03-05T06:00', '--to', '2013-03-06', '--neighborhood', 'Midtown'];
  const narrow = await city.report([...args, ...flags, '--neighborhood', 'Murray Hill']);
  const { page } = await open(
    `${narrow.url}#from=2013-01-01T00:00:00Z&to=2014-01-01T00:00:00Z&measure=rides`,
  );
  expect((await shownRanking(page)).map(([, name, rides]) => [name, rides])).toEqual([
    ['Midtown', String(6 * 18)],
    ['Murray Hill', '18'],
  ]);
  expect(await page.innerText('#scope')).toBe(
    'This report holds only the trips that began in Midtown or Murray Hill, from 2013-03-05T06:00 on, before 2013-03-06.',
  );
  const newest = await open((await city.report([...args, '--last', '3'])).url);
  expect(await newest.page.textContent('#dek')).toMatch(
    /30 rides that began from 9.p.m. to midnight on Mar 6/,
  );
});
