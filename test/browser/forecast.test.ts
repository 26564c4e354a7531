import { beforeAll, expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { eventually, listed, seriousFindings, useBrowser, viewOf } from './browser.js';
import { csvOf, tripsBetween, useCity } from './city.js';

const city = useCity();
const open = useBrowser();

let args, url;
beforeAll(async () => {
  args = city.write(csvOf(tripsBetween('2013-02-01T00:00Z', '2013-02-25T00:00Z')));
  ({ url } = await city.report(args));
});

test('the keyboard opens the forecast, and continues the history of a place into it', async () => {
  const { page } = await open(url);
  await page.focus('#open-unusual');
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await eventually(() => page.textContent('#drawer-title')).toBe(
    'Expect about 40 rides from midnight to 4\u00a0a.m. on Feb 25, 2013, the most in Midtown',
  );
  const rows = JSON.parse((await runCli(['replay', ...args, '--forecast', '--format', 'json'])).stdout);
  const asShown = (name) =>
    rows
      .filter((row) => row.neighborhood === name && row.windowStart >= '2013-02-25')
      .slice(0, 4)
      .flatMap((row) => [String(Math.round(row.rides)), `${row.ridesLow} to ${row.ridesHigh}`]);
  expect((await listed(page)).slice(0, 2)).toEqual([
    ['The whole city', ...asShown(null)],
    ['Midtown', ...asShown('Midtown')],
  ]);
  expect(await seriousFindings(page)).toEqual([]);

  for (const key of ['Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  await eventually(() => page.textContent('#forecast h3')).toBe('Rides every hour in Midtown');
  expect(viewOf(page)).toEqual({ show: 'forecast', place: 'Midtown' });
  expect(await page.textContent('#drawer-title')).toContain('about 24 rides in Midtown');
  expect(await page.evaluate(() => document.activeElement.textContent)).toBe('Midtown');

  const { x, y, width, height } = await page.locator('#forecast svg').boundingBox();
  const tipAt = async (share) => {
    await page.mouse.move(x + share * width, y + height / 2);
    return page.textContent('#forecast [aria-label=tip]');
  };
  await eventually(() => tipAt(0.3)).toMatch(/^\W*6 rides/);
  await eventually(() => tipAt(0.9)).toContain(`About 6 rides, likely ${asShown('Midtown')[1]}`);
});

test('a phone shows the forecast with no sideways scroll', async () => {
  const { page } = await open(`${url}#show=forecast`, { viewport: { width: 320, height: 700 } });
  await page.click('#more');
  expect(await page.isVisible('#forecast svg')).toBe(true);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
});

test('with under three weeks the page says so, and draws nothing', async () => {
  const report = await city.report(
    city.write(csvOf(tripsBetween('2013-02-01T00:00Z', '2013-02-10T00:00Z', 2))),
  );
  const { page } = await open(`${report.url}#show=forecast`);
  expect(await page.textContent('#drawer-title')).toBe('Too little history for a forecast');
  expect(await page.textContent('#drawer-note')).toBe('It takes 3 earlier weeks, and there is 1.');
  expect([await page.isVisible('#forecast'), await page.isVisible('#list')]).toEqual([false, false]);
});
