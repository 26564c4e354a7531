import { dirname } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import {
  downloaded,
  eventually,
  listed,
  press,
  runAsPrinted,
  rankingAsShown,
  seriousFindings,
  settled,
  shownRanking,
  swipe,
  useBrowser,
  viewOf,
} from './browser.js';
import { SQUARES, csvOf, useCity } from './city.js';

const city = useCity();
const open = useBrowser();
const HOUR = 3_600_000;
const PHONE = { viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true };

/**
 * The evenings of February and March 2013. Midtown and Murray Hill tip alike, and Harlem (South) tips
 * the most on Fridays alone. A crowd leaves East Harlem (South) on March 28.
 */
function evenings() {
  const trips = [];
  for (let time = Date.UTC(2013, 1, 1); time < Date.UTC(2013, 3, 1); time += HOUR) {
    const date = new Date(time);
    const crowd = time === Date.UTC(2013, 2, 28, 20) ? 150 : 0;
    for (let n = 0; date.getUTCHours() >= 17 && n < 8 + crowd; n++) {
      const place = n < 8 ? n % 4 : 2;
      const tip = place < 2 ? (n < 4 ? 3 : 5) : place === 3 && date.getUTCDay() === 5 ? 9 : 1;
      trips.push({ time: new Date(time + n * 1000).toISOString(), place, to: n % 5, tip });
    }
  }
  return trips;
}

const [MIDTOWN, MURRAY_HILL, EAST_HARLEM, HARLEM] = SQUARES.map(([name]) => name);
let args;
let url;
beforeAll(async () => {
  args = city.write(csvOf(evenings()));
  ({ url } = await city.report([...args, '--with-trips']));
});

const replay = async (...flags) => (await runCli(['replay', ...args, ...flags])).stdout;
const cell = (page, day, hour) => page.locator('#heat-map td').nth(day * 24 + hour);

test('a lead too close to call is not crowned, and one on Friday evenings is, after a drag on the week', async () => {
  const { page } = await open(url);
  const tie = `${MIDTOWN} and ${MURRAY_HILL} share the lead in card tip per mile, at $2.00`;
  expect(await page.textContent('h1')).toBe(tie);
  expect(await page.textContent('#dek')).toContain('likely lies from $1.97 to $2.03');
  expect(await page.locator('tr.level th').allTextContents()).toEqual([MIDTOWN, MURRAY_HILL]);

  await press(page, 'The week');
  expect(await seriousFindings(page)).toEqual([]);
  await cell(page, 4, 18).dragTo(cell(page, 4, 21));
  await eventually(() => page.textContent('h1')).toBe(
    `Card payers from ${HARLEM} tip the most, at $4.50 a mile, and the lead is clear`,
  );
  expect(viewOf(page)).toEqual({ days: 'fri', hours: '18-22', show: 'week' });
  const filter = ['--days', 'fri', '--hours', '18-22'];
  expect(await shownRanking(page)).toEqual(
    rankingAsShown(JSON.parse(await replay(...filter, '--ranking', '--format', 'json'))),
  );
  expect((await downloaded(page, 'Window by window')).replace(/,(state|closed)$/gm, '')).toBe(
    await replay(...filter),
  );
  await page.goBack();
  await eventually(() => page.textContent('h1')).toBe(tie);
  expect(await page.locator('#heat-map [aria-selected=true]').count()).toBe(0);
});

test('keys mark a block of the week, which lengthens a short range, and the same choice lifts it', async () => {
  const { page } = await open(`${url}#show=week&from=2013-03-31T00:00:00Z&to=2013-04-01T00:00:00Z`);
  await page.focus('#drawer-close');
  for (const key of ['Tab', 'End', 'ArrowDown', 'Shift+ArrowDown', 'Shift+ArrowLeft', 'Enter'])
    await page.keyboard.press(key);
  await eventually(() => viewOf(page)).toMatchObject({
    days: 'tue-wed',
    hours: '22-24',
    from: '2013-03-04T00:00:00Z',
  });
  await settled(page);
  expect(await page.textContent('#dek')).toContain('128 rides that began on Tuesdays and Wednesdays');
  await page.keyboard.press('Enter').then(() => settled(page));
  expect(viewOf(page)).toMatchObject({ days: 'wed', hours: '22-23' });
  await page.keyboard.press('Enter').then(() => settled(page));
  expect(viewOf(page).days).toBeUndefined();
});

test('an hour of the week gives its mean and its total, and a click on it ranks by the same rides', async () => {
  const { page } = await open(`${url}#show=week&measure=rides&last=14d`);
  await cell(page, 3, 20).hover();
  expect(await page.locator('#tooltip div').allTextContents()).toEqual([
    'Rides in a mean hour: 83',
    '166 in all, on 2 dates',
  ]);
  await cell(page, 3, 20).dblclick({ delay: 90 });
  await eventually(() => page.textContent('#dek')).toContain('of the 166 rides');
  expect(viewOf(page)).toMatchObject({ days: 'thu', hours: '20-21', last: '14d' });
});

test('on a phone the week stands upright: a finger across it sets the filter, and one down it only scrolls', async () => {
  const { page } = await open(url, PHONE);
  for (const button of ['#more', '#open-week']) await page.tap(button).then(() => settled(page));
  const middle = async (day, hour) => {
    const upright = page.locator('#heat-map td').nth(hour * 7 + day);
    await upright.scrollIntoViewIfNeeded();
    const { x, y, width, height } = await upright.boundingBox();
    expect(Math.min(width, height)).toBeGreaterThanOrEqual(30);
    return { x: x + width / 2, y: y + height / 2 };
  };
  const from = await middle(4, 18);
  const to = await middle(5, 18);
  await swipe(page, from, to.x - from.x, 0);
  await eventually(() => viewOf(page)).toEqual({ days: 'fri-sat', hours: '18-19', show: 'week' });
  await settled(page);
  const spot = await middle(0, 19);
  await page.touchscreen.tap(spot.x, spot.y);
  await eventually(() => viewOf(page)).toEqual({ days: 'mon', hours: '19-20', show: 'week' });
  await settled(page);
  const start = await middle(3, 12);
  const scrolled = await page.evaluate(() => scrollY);
  await swipe(page, start, 0, -120);
  await eventually(() => page.evaluate(() => scrollY)).toBeGreaterThan(scrolled);
  expect(viewOf(page).hours).toBe('19-20');
  expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBe(0);
});

test('only a change beyond noise stands out, in the list, on the map and in the download', async () => {
  const { page } = await open(`${url}#measure=rides`);
  await page.focus('#compare');
  await page.keyboard.press('ArrowDown');
  await eventually(() => page.textContent('h1')).toBe(
    `Rides in ${EAST_HARLEM} rose 153% against a week earlier, to 248, which is beyond noise`,
  );
  expect(await page.textContent('#place-name')).toBe(EAST_HARLEM);
  expect(await page.locator('#ranking .aside').allTextContents()).toEqual(['▲\u00a0+153%', '0%', '0%', '0%']);
  expect(await page.locator('#map .places .change-up').getAttribute('data-name')).toBe(EAST_HARLEM);
  expect(await downloaded(page, 'This ranking')).toBe(
    await replay('--from', '2013-03-25', '--to', '2013-04-01', '--compare', '7d', '--sort', 'rides'),
  );

  await press(page, 'By month');
  expect((await listed(page)).map((row) => row.slice(0, 2))).toEqual([
    ['Mar 2013', '1,886'],
    ['Feb 2013', '1,568'],
  ]);
  await press(page, 'Mar 2013');
  expect(viewOf(page)).toMatchObject({
    compare: '1mo',
    from: '2013-03-01T00:00:00Z',
    to: '2013-04-01T00:00:00Z',
  });
  await press(page, 'Feb 2013');
  expect(await page.textContent('h1')).toBe('Nothing to compare with a month earlier');
  expect(await page.innerText('#ranking')).not.toMatch(/%|▲|▼/);

  await page.goto(`${url}#compare=7d&from=2013-03-01T00:00:00Z&to=2013-03-21T00:00:00Z`);
  await eventually(() => page.textContent('#dek')).toMatch(
    /from Mar 14, 2013 through Mar 20.*do not overlap/,
  );
  expect(await page.textContent('h1')).toMatch(/with no clear change from a week earlier$/);
});

test('an unusual hour leads to its trips, which download as the command line lists them', async () => {
  const { page } = await open(url);
  await press(page, 'Unusual');
  expect(await page.textContent('#drawer-title')).toBe('Nothing is unusual at the end of the data');
  expect(await page.textContent('#drawer-note')).toMatch(/^The last time, rides in .* on Mar 28, 2013/);
  const findings = await listed(page);
  await page
    .locator('#list button')
    .first()
    .click()
    .then(() => settled(page));
  expect(await listed(page)).toEqual(findings);
  await press(page, 'The trips behind these figures');
  expect(await page.textContent('#drawer-note')).toMatch(/^100 of 152 trips/);
  expect((await listed(page))[0].slice(0, 5)).toEqual([
    'Thu Mar 28, 8:02 PM',
    '$0.50',
    '$1.00',
    '$10.00',
    '2.00',
  ]);
  expect(await seriousFindings(page)).toEqual([]);
  const hour = ['--from', '2013-03-28T20:00Z', '--to', '2013-03-28T21:00Z', '--neighborhood', EAST_HARLEM];
  expect((await downloaded(page, 'Download all these trips')).replace(/,(left_out)?$/gm, '')).toBe(
    await replay('--trips', ...hour, '--order', 'desc'),
  );
});

test('a report of daily totals says why it has no trips and no hours, and the rest of it goes on', async () => {
  const daily = await city.report([...args, '--window', '1d']);
  const { page } = await open(`${daily.url}#show=trips`);
  expect(
    await runAsPrinted(await page.textContent('#drawer-note code:last-of-type'), dirname(args[0])),
  ).toMatch(/^pickup_time,.*\n2013-03-31/);
  await press(page, 'The week');
  expect(await page.textContent('#drawer-note')).toContain('The stored windows, of 1d, do not fit');
  expect(await shownRanking(page)).toHaveLength(4);
});
