import { beforeAll, expect, test } from 'vitest';
import { eventually, settled, swipe, useBrowser, viewOf } from './browser.js';
import { csvOf, tripsBetween, useCity } from './city.js';

const PHONE = { viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true };

const city = useCity();
const open = useBrowser();
let url;

beforeAll(async () => {
  ({ url } = await city.report(city.write(csvOf(tripsBetween('2013-03-05T00:00Z', '2013-03-06T00:00Z')))));
});

async function middleOf(page, selector) {
  await page.locator(selector).scrollIntoViewIfNeeded();
  const { x, y, width, height } = await page.locator(selector).boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
}

test('Pause stays under the finger while the headline changes its length', async () => {
  const { page } = await open(`${url}#minRides=1&measure=averageTip`, PHONE);
  const spot = await middleOf(page, '#play');
  await page.touchscreen.tap(spot.x, spot.y);
  const heights = new Set();
  for (const hour of ['01', '02', '03']) {
    await eventually(() => viewOf(page).from >= `2013-03-05T${hour}`).toBe(true);
    await settled(page);
    const { x, y, width, height } = await page.locator('#play').boundingBox();
    expect(Math.hypot(x + width / 2 - spot.x, y + height / 2 - spot.y)).toBeLessThan(2);
    heights.add((await page.locator('h1').boundingBox()).height);
  }
  expect(heights.size).toBe(2);
  await page.touchscreen.tap(spot.x, spot.y);
  await eventually(() => page.textContent('#play')).toBe('Play the day');
});

test('on the timeline a swipe up scrolls, a swipe across picks a range, and a tap picks a bar', async () => {
  const { page } = await open(url, PHONE);
  const start = await middleOf(page, '#timeline');
  const scrolled = await page.evaluate(() => scrollY);
  await swipe(page, start, 0, -150);
  await eventually(() => page.evaluate(() => scrollY)).toBeGreaterThan(scrolled + 50);
  expect(viewOf(page)).toEqual({});

  await page.reload().then(() => settled(page));
  const { width } = await page.locator('#timeline').boundingBox();
  await swipe(page, await middleOf(page, '#timeline'), width / 4, 0);
  await eventually(() => viewOf(page)).toEqual({ from: '2013-03-05T12:00:00Z', to: '2013-03-05T18:00:00Z' });
  await settled(page);
  const bar = await middleOf(page, '.bar:nth-child(3)');
  await page.touchscreen.tap(bar.x, bar.y);
  await eventually(() => viewOf(page)).toEqual({ from: '2013-03-05T02:00:00Z', to: '2013-03-05T03:00:00Z' });
});

test.each([
  ['#map path[data-name="Harlem (South)"]', 'h1'],
  ['#ranking tbody tr:last-child button', '#place-summary'],
])("after a tap on %s the place's figures are in sight", async (selector, figures) => {
  const { page } = await open(url, PHONE);
  await page.tap(selector);
  await eventually(() => viewOf(page).place).toBeDefined();
  await settled(page);
  expect(await page.textContent(figures)).toContain(viewOf(page).place);
  const { y, height } = await page.locator(figures).boundingBox();
  expect(y).toBeGreaterThanOrEqual(0);
  expect(y + height).toBeLessThanOrEqual(PHONE.viewport.height + 1);
});

test('every control is at least 44 pixels high and wide', async () => {
  const { page } = await open(`${url}#place=Midtown`, PHONE);
  for (const opener of ['#when', '#more']) await page.tap(opener);
  const sizes = await page.$$eval('button, select, input, summary', (controls) =>
    controls
      .filter((control) => control.checkVisibility())
      .map((control) => [control.outerHTML, Math.min(control.offsetWidth, control.offsetHeight)]),
  );
  expect((await page.locator('#span').boundingBox()).width).toBeGreaterThan(150);
  expect(sizes.length).toBeGreaterThan(20);
  expect(sizes.filter(([, size]) => size < 44)).toEqual([]);
});

test.each([390, 800, 1360])(
  'with text of twice the size at %i pixels, nothing overlaps or spills',
  async (width) => {
    const { page } = await open(url, {
      viewport: { width, height: 900 },
      async before(page) {
        const browser = await page.context().newCDPSession(page);
        await browser.send('Page.setFontSizes', { fontSizes: { standard: 32, fixed: 26 } });
      },
    });
    expect(await page.evaluate(() => getComputedStyle(document.body).fontSize)).toBe('28px');
    await page.click('#when');
    expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBe(0);
  },
);
