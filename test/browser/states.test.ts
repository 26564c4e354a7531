import { expect, test } from 'vitest';
import {
  editReplies,
  eventually,
  rankingAsShown,
  seriousFindings,
  settled,
  shownRanking,
  useBrowser,
} from './browser.js';
import { MORNING, useTown } from './town.js';

const town = useTown(['--window', '1m']);
const open = useBrowser();

const DOWN = { status: 503, json: { detail: 'The results store did not answer.' } };

/** Hides the tab or shows it again, which also makes the page poll at once. */
const setHidden = (page, hidden) =>
  page.evaluate((value) => {
    Object.defineProperty(document, 'hidden', { value, configurable: true });
    document.dispatchEvent(new Event('visibilitychange'));
  }, hidden);

test('windows of a minute open on enough of them to rank', async () => {
  const { page } = await open(town.dev.url);
  expect(await shownRanking(page)).toEqual(
    rankingAsShown((await town.dev.json(`/api/ranking?${MORNING}`)).rows),
  );
});

test('while it loads, it says so', async () => {
  const { page } = await open(town.dev.url, {
    state: 'loading',
    before: (page) => page.route('**/api/**', () => undefined),
  });
  expect(await page.isVisible('.skeleton')).toBe(true);
  expect(await seriousFindings(page)).toEqual([]);
});

test('with no data it waits, and fills by itself', async () => {
  async function before(page) {
    await editReplies(page, 'status', (reply) => ({ ...reply, input: { ...reply.input, ended: false } }));
    await editReplies(page, 'windows', (reply) => ({ ...reply, rows: [] }));
  }
  const { page } = await open(town.dev.url, { state: 'empty', before });
  expect(await page.textContent('h1')).toBe('No trips yet');
  expect(await seriousFindings(page)).toEqual([]);
  await page.unrouteAll({ behavior: 'wait' });
  await editReplies(page, 'status', (reply) => ({ ...reply, pendingSpans: 1 }));
  await settled(page);
});

test('a store that is down is named, and trying again recovers', async () => {
  const before = (page) => page.route('**/api/ranking*', (route) => route.fulfill(DOWN));
  const { page } = await open(town.dev.url, { state: 'error', failing: [503], before });
  expect(await page.textContent('#dek')).toContain(DOWN.json.detail);
  expect(await seriousFindings(page)).toEqual([]);
  await page.unrouteAll();
  await page.getByRole('button', { name: 'Try again' }).dispatchEvent('click');
  await settled(page);
});

test('when the app stops answering, the figures stay and are called stale', async () => {
  const { page } = await open(town.dev.url, { failing: [503] });
  const figures = await shownRanking(page);
  await page.route('**/api/**', (route) => route.fulfill(DOWN));
  await setHidden(page, false);
  await eventually(() => page.textContent('#notice')).toMatch(/stale.*did not answer/);
  expect(await shownRanking(page)).toEqual(figures);
  await page.unrouteAll();
  await setHidden(page, false);
  await eventually(() => page.textContent('#notice')).not.toContain('did not answer');
});

test('old events, synthetic data, warnings, and open and revised windows are all marked', async () => {
  const { page } = await open(`${town.dev.url}/#from=2013-03-05T11:30:00Z&to=2013-03-05T11:45:00Z`, {
    async before(page) {
      await editReplies(page, 'status', (reply) => ({
        ...reply,
        label: 'synthetic',
        input: { ...reply.input, ended: false, local: undefined },
        lastEventAt: new Date(Date.parse(reply.now) - 12 * 60_000).toISOString(),
        warnings: [{ code: 'gap', message: 'Events 5 to 9 were never read.' }],
      }));
      await editReplies(page, 'windows', (reply) => {
        for (const row of reply.rows) {
          if (row.windowStart === '2013-03-05T11:44:00Z') row.state = 'open';
          if (row.windowStart === '2013-03-05T11:42:00Z') row.revised = true;
        }
        return reply;
      });
    },
  });
  expect(await page.textContent('#notice')).toBe(
    'These figures are stale: no event has arrived for 12 minutes.',
  );
  expect(await page.innerText('#label')).toBe('Synthetic data, not real trips');
  expect(await page.innerText('.time .caption')).toMatch(/Revised by late records/);
  expect(await page.textContent('#warnings')).toBe('Events 5 to 9 were never read.');
  expect([await page.locator('.bar.open').count(), await page.locator('circle.revised').count()]).toEqual([
    1, 1,
  ]);
  expect(await seriousFindings(page)).toEqual([]);
});

test('files that were read to their ends never go stale, and none of their records was late', async () => {
  const anHourOn = (reply) => ({ ...reply, now: new Date(Date.parse(reply.now) + 3_600_000).toISOString() });
  async function before(page) {
    await editReplies(page, 'status', anHourOn);
    await editReplies(page, 'windows', (reply) => ({
      ...reply,
      rows: reply.rows.map((row) => ({ ...row, revised: true })),
    }));
  }
  const { page } = await open(town.dev.url, { before });
  expect(await page.isVisible('#revised-key')).toBe(false);
  expect([await page.textContent('#freshness'), await page.isVisible('#notice')]).toEqual([
    'Finished reading',
    false,
  ]);
});

test('it asks for the key once, and sends it only in a header', async () => {
  const before = (page) =>
    page.route('**/api/**', (route) =>
      route.request().headers()['x-functions-key'] === 'right=='
        ? route.continue()
        : route.fulfill({ status: 401 }),
    );
  const { page, requests } = await open(town.dev.url, { state: 'key', failing: [401], before });
  expect(await seriousFindings(page)).toEqual([]);
  await page.keyboard.type('wrong\n');
  await eventually(() => page.textContent('h1')).toBe('That key was not accepted');
  await page.keyboard.type(' right== \n');
  await settled(page);
  await page.reload().then(() => settled(page));
  expect([page.url(), ...requests].filter((url) => url.includes('right'))).toEqual([]);
  expect(await page.evaluate(() => localStorage.length)).toBe(0);
});

test('while nothing changes it asks for the status alone, and for nothing while hidden', async () => {
  const status = await town.dev.json('/api/status');
  const { page, requests } = await open(town.dev.url, {
    async before(page) {
      await page.clock.install();
      await page.route('**/api/status', (route) => route.fulfill({ json: status }));
    },
  });
  requests.length = 0;
  await eventually(() => page.clock.fastForward(6000).then(() => requests.length)).toBeGreaterThan(2);
  expect(new Set(requests)).toEqual(new Set([`${town.dev.url}/api/status`]));

  await setHidden(page, true);
  // The page's own request is a marker: whatever was sent before it has been seen once it is answered.
  const mark = () => page.evaluate(() => fetch('api/health').then(() => undefined));
  await mark();
  requests.length = 0;
  await page.clock.runFor(120_000);
  await mark();
  expect(requests).toEqual([`${town.dev.url}/api/health`]);
});

test('more hours than the API reads routes from at once still have all their destinations', async () => {
  const HOUR = 3_600_000;
  const start = Date.parse('2011-12-01T00:00Z');
  const iso = (hour) => new Date(start + hour * HOUR).toISOString().replace('.000', '');
  const earlier = Array.from({ length: 10_500 }, (_, hour) => ({
    ...{ windowStart: iso(hour), windowEnd: iso(hour + 1) },
    ...{ trips: 1, state: 'closed', revision: 1, revised: false },
  }));
  // Storing so many windows would take long, so the page is only told of them.
  const { page, requests } = await open(
    `${town.dev.url}/#place=Harbor&from=${iso(0)}&to=2013-03-06T00:00:00Z`,
    {
      before: (page) =>
        page.route('**/api/windows?from=2011*', async (route) => {
          const reply = await (await fetch(route.request().url())).json();
          await route.fulfill({ json: { ...reply, rows: [...earlier, ...reply.rows] } });
        }),
    },
  );
  const asked = requests
    .filter((url) => url.includes('/routes?'))
    .map((url) => new URL(url).searchParams.get('to'));
  expect(asked.slice(0, 2)).toEqual([iso(10_000), '2013-03-06T00:00:00Z']);
  const { rows } = await town.dev.json(`/api/routes?${MORNING}&neighborhood=Harbor`);
  expect(await page.locator('#destinations .number').allTextContents()).toEqual(
    rows.map(({ rides }) => `${rides}`),
  );
});
