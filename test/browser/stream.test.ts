// The page beside a running stream. The test writes to `dev`'s standard input, and so says when each hour comes.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { startDev } from '../support/cli.js';
import {
  downloaded,
  eventually,
  fields,
  pollNow,
  press,
  settled,
  shownRanking,
  typeTime,
  useBrowser,
  viewOf,
} from './browser.js';
import { SQUARES, boundariesOf, useCity } from './city.js';

const city = useCity();
const open = useBrowser();
const input = new PassThrough();
const START = Date.UTC(2013, 2, 5);
const HOUR = 3_600_000;
let dev;
let hours = 0;

/** Sends 40 trips for each of the next hours. Each hour tips more than the last. */
function send(count) {
  for (const end = hours + count; hours < end; hours++) {
    for (let n = 0; n < 40; n++) {
      const time = new Date(START + hours * HOUR + 1_800_000 + n * 1000).toISOString();
      const point = `${-73.995 + (n % 2) / 100},40.71`;
      input.write(
        `${hours}-${n},1,VTS,${time},2,${point},${point},CRD,10,${hours + (n % 2) + (n % 3) / 10}\n`,
      );
    }
  }
}

/** Sends more hours, and waits until all but the newest have closed. */
async function stream(count) {
  send(count);
  const states = async () =>
    (await dev.json('/api/windows?last=100')).rows?.map(({ state, trips }) => [state, trips]);
  const expected = [...Array(hours - 1).fill(['closed', 40]), ['open', 40]];
  await vi.waitFor(async () => expect(await states()).toEqual(expected), { timeout: 90_000, interval: 200 });
}

beforeAll(async () => {
  const map = join(city.folder(), 'city.geojson');
  writeFileSync(map, boundariesOf(SQUARES));
  input.write(
    'medallion,hack_license,vendor_id,pickup_datetime,trip_distance,pickup_longitude,pickup_latitude,' +
      'dropoff_longitude,dropoff_latitude,payment_type,fare_amount,tip_amount\n',
  );
  // The reader looks at many rows before it starts, so the first hours are sent several times over.
  for (let times = 0; times < 6; times++) {
    hours = 0;
    send(6);
  }
  dev = await startDev(['-', '--calendar-zone', 'UTC', '--neighborhoods', map], {
    input,
    env: { SHARD_COUNT: '1' },
  });
  await stream(0);
});
afterAll(() => dev?.stop());

const hourOf = (hour) => new Date(START + hour * HOUR).toISOString().slice(0, 16);

test('an open window is drawn as incomplete, and is in no lead, highest hour or change until it is asked for', async () => {
  const { page } = await open(`${dev.url}/#show=week`);
  expect(await page.textContent('#freshness')).toBe('Live');
  expect(await page.textContent('h1')).toMatch(
    /^Card payers from Murray Hill tip the most, .* the lead is clear$/,
  );
  expect(await page.textContent('#dek')).toMatch(/200 rides that began from midnight to 5.a.m./);
  expect(await page.textContent('#drawer-note')).toMatch(/Highest: Tuesday, 4.a.m. to 5.a.m./);
  expect(await page.locator('.bar.open:not(.picked)').count()).toBe(1);
  expect(await page.locator('#history .open circle').count()).toBe(1);
  expect(await page.innerText('#open-key')).toContain('Open, still filling: 40 trips.');

  await press(page, 'Count them now');
  expect(await page.textContent('h1')).toMatch(/so far, with rides still coming in$/);
  expect(await page.textContent('#dek')).toContain('240 rides');
  expect(await page.textContent('#drawer-note')).toMatch(/Highest: Tuesday, 4.a.m. to 5.a.m./);
  await page.selectOption('#compare', '7d').then(() => settled(page));
  expect(await page.textContent('#dek')).toContain('200 rides');
});

test('a draft holds both fields still while windows come, and what they show is what is applied', async () => {
  const { page } = await open(dev.url);
  const to = hourOf(hours - 1);
  await typeTime(page, '#from', '03/05/2013 02:00 AM');
  await stream(1);
  await eventually(() => pollNow(page).then(() => page.locator('.bar').count())).toBe(hours);
  expect(await fields(page)).toEqual([hourOf(2), to]);
  await page.keyboard.press('Enter').then(() => settled(page));
  expect(viewOf(page)).toEqual({ from: `${hourOf(2)}:00Z`, to: `${to}:00Z` });

  await typeTime(page, '#from', '03/05/2013 03:00 AM');
  await page.goBack();
  await eventually(() => fields(page)).toEqual([hourOf(0), hourOf(hours - 1)]);
});

test('a click counts though new figures come while the button is down', async () => {
  const { page } = await open(`${dev.url}/#show=trips`);
  await page.getByRole('button', { name: 'Fare', exact: true }).hover();
  await page.mouse.down();
  await stream(1);
  await Promise.all([page.waitForResponse('**/api/trips?*'), pollNow(page)]);
  await page.mouse.up();
  await eventually(() => viewOf(page).sort).toBe('fare');
});

test('a download that would be newer than the page brings the page up to it', async () => {
  const { page } = await open(
    `${dev.url}/#measure=rides&open=1&from=2013-03-05T00:00:00Z&to=2013-03-06T00:00:00Z`,
    {
      before: (page) => page.clock.install(),
    },
  );
  await page.clock.pauseAt((await page.evaluate(() => Date.now())) + 1000).then(() => settled(page));
  await stream(1);
  await page.clock.resume();
  const lines = (await downloaded(page, 'Window by window')).trim().split('\n');
  expect(lines).toHaveLength(1 + 2 * hours);
  expect((await shownRanking(page)).map(([, , rides]) => rides)).toEqual([`${20 * hours}`, `${20 * hours}`]);
});
