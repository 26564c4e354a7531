import { writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { startDev } from '../support/cli.js';
import { editReplies, eventually, pollNow, settled, useBrowser, viewOf } from './browser.js';
import { SQUARES, boundariesOf, csvOf, tripsBetween, useCity } from './city.js';
import { useTown } from './town.js';

const town = useTown();
const city = useCity();
const open = useBrowser();
const LAST_HOUR = '#from=2013-03-05T11:00:00Z&to=2013-03-05T12:00:00Z';
const DOWN = { status: 503, json: { detail: 'The results store did not answer.' } };

async function inSight(page, selector) {
  const { y, height } = await page.locator(selector).boundingBox();
  return y >= 0 && y + height <= page.viewportSize().height + 1;
}

test('every choice that is made while the app is down is kept, and Try again shows them', async () => {
  const { page } = await open(`${town.dev.url}/${LAST_HOUR}`, { failing: [503] });
  await page.route('**/api/**', (route) => route.fulfill(DOWN));
  for (let n = 0; n < 2; n++) await page.click('#earlier').then(() => settled(page));
  await page.selectOption('#measure', 'rides').then(() => settled(page));
  await page.click('#map path[data-name=Harbor]').then(() => settled(page));
  expect(await page.inputValue('#measure')).toBe('rides');
  expect(await page.textContent('#notice')).toContain('will then show what you chose');
  // No timer may be what brings the figures back.
  await page.evaluate(() => {
    Object.defineProperty(document, 'hidden', { value: true });
    document.dispatchEvent(new Event('visibilitychange'));
  });
  await page.unrouteAll();
  await page.getByRole('button', { name: 'Try again' }).click();
  await eventually(() => page.textContent('#dek')).toMatch(/rides that began from 9.a.m. to 10.a.m./);
  expect(viewOf(page)).toMatchObject({ measure: 'rides', place: 'Harbor' });
  await eventually(() => page.isVisible('#notice')).toBe(false);
});

test('a hung app is told of within seconds, in sight, and a new choice does not wait behind it', async () => {
  const { page } = await open(`${town.dev.url}/${LAST_HOUR}`, {
    viewport: { width: 1360, height: 500 },
    before: (page) => page.clock.install(),
  });
  await page.route('**/api/ranking*from=2013-03-05T10*', () => undefined);
  await Promise.all([page.waitForRequest('**/api/ranking*from=2013-03-05T10*'), page.click('#earlier')]);
  await page.mouse.move(5, 300);
  await page.mouse.wheel(0, 600);
  await eventually(() => page.evaluate(() => scrollY)).toBeGreaterThan(300);
  await page.clock.runFor(5500);
  expect(await page.textContent('#notice')).toContain('slow to answer');
  expect(await inSight(page, '#notice')).toBe(true);
  await page.clock.pauseAt((await page.evaluate(() => Date.now())) + 10_000);
  await page.press('#timeline', 'ArrowLeft');
  await eventually(() => page.textContent('#dek')).toMatch(/from 9.a.m. to 10.a.m./);
});

test('a failed download says so in sight, until the app answers again', async () => {
  const { page } = await open(town.dev.url, {
    failing: [503],
    viewport: { width: 390, height: 700 },
    hasTouch: true,
  });
  await page.route('**/api/stats?*', (route) =>
    route.request().url().includes('window=') ? route.continue() : route.fulfill(DOWN),
  );
  await page.getByRole('button', { name: 'Window by window' }).tap();
  await eventually(() => page.textContent('#download-fault')).toContain(
    `The download failed. ${DOWN.json.detail}`,
  );
  expect(await inSight(page, '#download-fault')).toBe(true);
  await page.unrouteAll();
  await eventually(() => pollNow(page).then(() => page.isVisible('#download-fault'))).toBe(false);
});

test("a choice that the API refuses is taken back, and the reason is on the page's clock", async () => {
  const { page } = await open(`${town.dev.url}/${LAST_HOUR}`, { failing: [400] });
  const detail = 'to: the range is too long; one that ends by 2013-03-05T09:00:00Z fits';
  await page.route('**/api/ranking*from=2013-03-05T10*', (route) =>
    route.fulfill({ status: 400, json: { detail } }),
  );
  await page.click('#earlier').then(() => settled(page));
  expect(await page.textContent('#notice')).toMatch(
    /stays\. The range is too long; .* 9.a.m. on Mar 5, 2013 fits\.$/,
  );
  expect(viewOf(page).from).toBe('2013-03-05T11:00:00Z');
  await page.getByRole('button', { name: 'Dismiss' }).click();
  await eventually(() => page.isVisible('#notice')).toBe(false);
});

test('a tab that stays open takes the new map of an app that restarts with other boundaries', async () => {
  const args = city.write(csvOf(tripsBetween('2013-03-05T00:00Z', '2013-03-05T03:00Z')));
  const first = await startDev(args);
  onTestFinished(() => first.stop());
  await first.caughtUp();
  const { page } = await open(first.url, { failing: ['ERR_'] });
  await first.stop();
  // The file keeps its name, so that only its contents tell.
  writeFileSync(args.at(-1), boundariesOf(SQUARES.map(([name, ...rest]) => [`New ${name}`, ...rest])));
  const second = await startDev([...args, '--port', new URL(first.url).port]);
  onTestFinished(() => second.stop());
  await second.caughtUp();
  await pollNow(page);
  await page.locator('#map path[data-name="New Midtown"]').click();
  await eventually(() => page.textContent('#place-name')).toBe('New Midtown');
  expect(await page.locator('#map path[data-name=Midtown]').count()).toBe(0);
});

test('new windows reach the timeline while a range is picked', async () => {
  let until = '2013-03-05T09';
  const { page } = await open(town.dev.url, {
    async before(page) {
      await editReplies(page, 'status', (reply) => ({ ...reply, pendingSpans: Number(until.slice(-2)) }));
      await editReplies(page, 'windows', (reply) => ({
        ...reply,
        rows: reply.rows.filter((row) => row.windowStart < until),
      }));
    },
  });
  const bar = await page.locator('.bar').first().boundingBox();
  await page.mouse.click(bar.x + 5, bar.y + 5).then(() => settled(page));
  expect(await page.locator('.bar').count()).toBe(3);
  until = '2013-03-05T12';
  await eventually(() => page.locator('.bar').count()).toBe(6);
  expect(viewOf(page).from).toBe('2013-03-05T06:00:00Z');
});
