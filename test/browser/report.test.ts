import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import {
  downloaded,
  eventually,
  rankingAsShown,
  seriousFindings,
  shownRanking,
  typeTime,
  useBrowser,
  viewOf,
  withState,
} from './browser.js';
import { SCRIPT, useTown } from './town.js';

const town = useTown(['--time-zone', 'America/New_York']);
const open = useBrowser();
const RANGE = 'from=2013-01-01&to=2014-01-01';
let url;

beforeAll(async () => {
  const path = join(town.folder, 'report.html');
  expect(await runCli(['replay', ...town.args, '--report', path])).toMatchObject({ code: 0 });
  url = pathToFileURL(path).href;
});

test('a report opens from disk with no request, and shows what the app does', async () => {
  const { page, requests } = await open(url, { offline: true });
  const { rows } = await town.dev.json(`/api/ranking?${RANGE}`);
  expect(await shownRanking(page)).toEqual(rankingAsShown(rows));
  expect(await page.textContent('#dek')).toContain(
    'from 6\u00a0a.m. to noon on Mar 5, 2013 (America/New_York)',
  );
  expect(await page.textContent('#health')).toContain('Malformed10 rides, 1 fare');
  expect(await page.textContent('#credits')).toContain('Boundaries: town.geojson');
  expect(await seriousFindings(page)).toEqual([]);
  expect(requests).toEqual([url]);
});

test('a report answers choices and downloads, also for a name that would end a script', async () => {
  const { page } = await open(url, { offline: true });
  await page.getByRole('button', { name: SCRIPT }).click();
  await eventually(() => page.textContent('#place-name')).toBe(SCRIPT);
  expect(viewOf(page)).toEqual({ place: SCRIPT });
  const query = `${RANGE}&neighborhood=${encodeURIComponent(SCRIPT)}`;
  const routes = await town.dev.json(`/api/routes?${query}`);
  expect(await page.locator('#destinations .number').allTextContents()).toEqual(
    routes.rows.map(({ rides }) => String(rides)),
  );
  const csv = await (await fetch(`${town.dev.url}/api/stats?${query}&format=csv`)).text();
  const inNewYork = (time) =>
    `${new Date(Date.parse(time) - 5 * 3_600_000).toISOString().slice(0, 19)}-05:00`;
  expect(await downloaded(page, 'Window by window')).toBe(withState(csv).replace(/2013-[^,]+Z/g, inNewYork));

  await typeTime(page, '#to', '03/05/2013 08:00 AM');
  await page.keyboard.press('Enter');
  const { rows } = await town.dev.json('/api/ranking?from=2013-03-05&to=2013-03-05T08:00');
  await eventually(() => shownRanking(page)).toEqual(rankingAsShown(rows));
});

test("a report's policy allows its own scripts by hash, and no connection", async () => {
  const { page } = await open(url, { offline: true });
  const policy = await page.getAttribute('meta[http-equiv=Content-Security-Policy]', 'content');
  expect(policy).toMatch(
    /^default-src 'none'; script-src( 'sha256-[^']+'){3}; style-src 'sha256-[^']+'; img-src data:;/,
  );
  expect(policy).not.toMatch(/unsafe|connect-src/);
});
