import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import {
  dollars,
  downloaded,
  editReplies,
  eventually,
  openTime,
  pollNow,
  press,
  rankingAsShown,
  seriousFindings,
  settled,
  shownRanking,
  useBrowser,
  viewOf,
  withState,
} from './browser.js';
import { IMAGE, MORNING, SCRIPT, useTown } from './town.js';

const town = useTown();
const open = useBrowser();
const ranking = async (query, measure) =>
  rankingAsShown((await town.dev.json(`/api/ranking?${query}`)).rows, measure);
const shapeOf = (page, name) => page.locator(`#map path[data-name=${JSON.stringify(name)}]`);

describe('figures', () => {
  test('it opens on the hours with trips, whatever strays there are, and states the finding', async () => {
    const { page } = await open(town.dev.url);
    const { rows, total } = await town.dev.json(`/api/ranking?${MORNING}`);
    expect(await shownRanking(page)).toEqual(rankingAsShown(rows));
    expect(await page.textContent('h1')).toBe(
      `Card payers from ${IMAGE} tip the most, at ${dollars(rows[1].cardTipPerMile)} a mile, and the lead is clear`,
    );
    expect(rows[0]).toMatchObject({ neighborhood: 'Unknown', rank: null });
    expect(await page.textContent('#dek')).toContain(
      `${dollars(total.cardTipPerMile)}, on ${total.cardRides} card rides among the ${total.rides} rides that began from 6\u00a0a.m. to noon on Mar 5, 2013 (UTC)`,
    );
    expect([await page.textContent('tr.subject th'), await page.textContent('#place-name')]).toEqual([
      IMAGE,
      IMAGE,
    ]);
    expect(await page.locator('#timeline .bar').count()).toBe(6);
    expect(await page.textContent('footer')).toMatch(
      /Cash tips are not recorded.*Boundaries: .*town\.geojson/s,
    );
  });

  test('every measure, and a least number of rides, rank as the API does', async () => {
    const { page } = await open(town.dev.url);
    for (const [measure, name] of Object.entries({
      tipPerMile: 'Tip per mile',
      rides: 'Rides',
    })) {
      await page.selectOption('#measure', { label: name });
      await eventually(() => shownRanking(page)).toEqual(
        await ranking(`${MORNING}&sort=${measure}`, measure),
      );
      expect(await page.textContent('#value-title')).toBe(name);
    }
    await page.selectOption('#measure', 'averageFare');
    await page.selectOption('#min-rides', '1');
    await eventually(() => shownRanking(page)).toEqual(
      await ranking(`${MORNING}&sort=averageFare&minRides=1`, 'averageFare'),
    );
  });

  test('each measure is in its unit, and the download has the chosen one', async () => {
    const { page } = await open(town.dev.url);
    await page.focus('#measure');
    await page.keyboard.type('Card tip s');
    await eventually(() => viewOf(page).measure).toBe('cardTipShare');
    await settled(page);
    const { rows } = await town.dev.json(`/api/ranking?${MORNING}&sort=cardTipShare`);
    const first = rows.find(({ rank }) => rank === 1);
    const percent = `${(100 * first.cardTipShare).toFixed(1)}%`;
    expect(await page.textContent('h1')).toBe(
      `${first.neighborhood} leads in card tip share, at ${percent}, on ${first.cardRides} card rides`,
    );
    expect(await page.textContent('#dek')).toContain('card rides');
    expect(await downloaded(page, 'This ranking')).toMatch(
      /^rank,.*,card_tip_per_mile,card_tip_share,card_rides\n/,
    );

    await page.goto(`${town.dev.url}/#measure=totalTip`);
    await eventually(() => page.textContent('#dek')).toMatch(/^That is \d+% of the \$[\d,.]+ across the/);
    await page.goto(`${town.dev.url}/#measure=earningsPerHour`);
    await eventually(() => page.textContent('h1')).toBe('These rides give no earnings per hour');
  });

  test('few rides, no rides and low tips all look different', async () => {
    const { page } = await open(town.dev.url);
    const fill = (name) => shapeOf(page, name).evaluate((path) => getComputedStyle(path).fill);
    const fills = await Promise.all(['Lucky Corner', 'Empty Quarter', 'Low Tips', IMAGE].map(fill));
    expect(fills[0]).toContain('#hatch');
    expect(new Set(fills).size).toBe(4);
  });

  test('a place chosen on the map shows its history and destinations, and its name stays text', async () => {
    const { page } = await open(`${town.dev.url}/#measure=rides`);
    await page.selectOption('#measure', 'averageFare').then(() => settled(page));
    await shapeOf(page, SCRIPT).hover();
    expect(await page.textContent('#tooltip strong')).toBe(SCRIPT);
    expect(await page.textContent('tr.pointed th')).toBe(SCRIPT);
    await shapeOf(page, IMAGE).click();
    await eventually(() => page.locator('tr.chosen th').allTextContents()).toEqual([IMAGE]);
    const query = `${MORNING}&neighborhood=${encodeURIComponent(IMAGE)}`;
    const [routes, stats] = await Promise.all(
      ['routes', 'stats'].map((route) => town.dev.json(`/api/${route}?${query}`)),
    );
    expect(await page.locator('#destinations li').allTextContents()).toEqual(
      routes.rows.map(({ dropoff, rides }) => `${dropoff === IMAGE ? 'Within ' : ''}${dropoff}${rides}`),
    );
    expect(await page.locator('#history circle').count()).toBe(stats.rows.length);
    // A refresh draws the chart anew, so each try points at it again.
    const pointAtFirst = async () => {
      await page.locator('#history circle').first().hover({ force: true });
      return page.textContent('#history');
    };
    await eventually(pointAtFirst).toContain(`${dollars(stats.rows[0].averageFare)}, 20 rides`);
    expect(await page.locator('img, script').count()).toBe(1);
  });

  test('the app lists the trips behind a figure, in a chosen order, and says that it has too little history', async () => {
    const { page } = await open(`${town.dev.url}/#place=${encodeURIComponent(IMAGE)}`);
    await page.getByRole('button', { name: 'The trips behind these figures' }).click();
    await page.getByRole('button', { name: 'Fare', exact: true }).press('Enter');
    const query = `${MORNING}&neighborhood=${encodeURIComponent(IMAGE)}&sort=fare&limit=100`;
    const { rows } = await town.dev.json(`/api/trips?${query}`);
    await eventually(() => page.locator('#list tbody td:nth-child(3)').allTextContents()).toEqual(
      rows.map(({ tip }) => dollars(tip)),
    );
    expect(viewOf(page)).toEqual({ place: IMAGE, show: 'trips', sort: 'fare' });
    await page.getByRole('button', { name: 'Unusual' }).click();
    await eventually(() => page.textContent('#drawer-title')).toBe(
      `${IMAGE}: too little history to say what is unusual`,
    );
  });

  test('what is unusual right now is said unasked, and one click shows it', async () => {
    const windowStart = '2013-03-05T11:00:00Z';
    const windowEnd = '2013-03-05T12:00:00Z';
    const last = {
      windowStart,
      windowEnd,
      neighborhood: 'Harbor',
      measure: 'rides',
      value: 45,
      usual: 3,
      score: 9,
    };
    const before = (page) =>
      editReplies(page, 'status', (status) => ({ ...status, unusual: { state: 'unusual', last } }));
    const { page } = await open(town.dev.url, { before });
    expect(await page.textContent('#unusual-now')).toContain('rides in Harbor came to 45 against a usual 3');
    await page.getByRole('button', { name: 'Look' }).click();
    expect(viewOf(page)).toEqual({
      measure: 'rides',
      from: windowStart,
      to: windowEnd,
      place: 'Harbor',
      show: 'unusual',
      findings: `${windowStart},${windowEnd}`,
    });
    await settled(page);
    expect(await page.isVisible('#unusual-now')).toBe(true);
  });

  test('the open panel of what is unusual is as new as the status', async () => {
    const { page } = await open(`${town.dev.url}/#show=unusual`);
    await editReplies(page, 'unusual', (reply) => ({
      ...reply,
      latest: { ...reply.latest, state: 'usual' },
    }));
    await editReplies(page, 'status', (reply) => ({ ...reply, pendingSpans: 1 }));
    await Promise.all([page.waitForResponse('**/api/unusual?*'), pollNow(page)]);
    await eventually(() => page.textContent('#drawer-title')).toBe('Nothing is unusual right now');
  });

  test('a measure that older windows lack is said to be missing for that reason', async () => {
    const before = (page) =>
      editReplies(page, 'ranking', (reply) => ({ ...reply, total: { ...reply.total, timedRides: null } }));
    const { page } = await open(`${town.dev.url}/#measure=earningsPerHour`, { before });
    expect(await page.textContent('#dek')).toContain('stored by an older version');
  });

  test('the health panel shows the status', async () => {
    const { page } = await open(town.dev.url);
    const { summary } = await town.dev.json('/api/status');
    const health = await page.textContent('#health');
    expect(health).toContain(`Trips counted${summary.trips}`);
    expect(health).toContain('Dead letters11\u00a0malformed, 0\u00a0implausible');
    expect(health).toMatch(/Watermark.*Lag.*Events a second.*Waiting halves0/s);
  });

  test("downloads are the API's CSV for the view, and say which windows are open", async () => {
    const { page } = await open(`${town.dev.url}/#measure=rides&place=Harbor`);
    const csv = async (path) => (await fetch(`${town.dev.url}/api/${path}&${MORNING}&format=csv`)).text();
    const unknownLast = (await csv('ranking?sort=rides')).replace(/^(,Unknown,.*\n)([^]*)/m, '$2$1');
    expect(await downloaded(page, 'This ranking')).toBe(unknownLast);
    // Small pages, so that the download has to follow the cursor, and one window that is open.
    const isOpen = (text) => text.startsWith('2013-03-05T11');
    await page.route('**/api/stats?*', async (route) => {
      const json = await (await fetch(route.request().url().replace('limit=10000', 'limit=2'))).json();
      for (const row of json.rows) if (isOpen(row.windowStart)) row.state = 'open';
      await route.fulfill({ json });
    });
    expect(await downloaded(page, 'Window by window')).toBe(
      withState(await csv('stats?neighborhood=Harbor'), (line) => (isOpen(line) ? 'open' : 'closed')),
    );
  });
});

describe('the view', () => {
  test('a click on the timeline picks a window, a drag a range, and Back undoes it', async () => {
    const { page } = await open(town.dev.url);
    const [second, fourth] = await Promise.all(
      [1, 3].map((at) => page.locator('.bar').nth(at).boundingBox()),
    );
    await page.mouse.click(second.x + 30, second.y + 20, { delay: 120 });
    const hour = { from: '2013-03-05T07:00:00Z', to: '2013-03-05T08:00:00Z' };
    await eventually(() => shownRanking(page)).toEqual(await ranking(new URLSearchParams(hour)));
    expect(viewOf(page)).toEqual(hour);

    await page.mouse.move(fourth.x + 10, second.y + 20);
    await page.mouse.down();
    await page.mouse.move(fourth.x + 2 * fourth.width - 10, second.y + 20, { steps: 3 });
    await page.mouse.up();
    await eventually(() => viewOf(page)).toEqual({
      from: '2013-03-05T09:00:00Z',
      to: '2013-03-05T11:00:00Z',
    });
    await page.goBack();
    await eventually(() => page.inputValue('#from')).toBe('2013-03-05T07:00');
    await openTime(page);
    await press(page, 'All the data');
    await eventually(() => shownRanking(page)).toEqual(await ranking(MORNING));
  });

  test('playing the day shows each hour in turn', async () => {
    const { page, requests } = await open(town.dev.url);
    await page.getByRole('button', { name: 'Play the day' }).click();
    await eventually(() => viewOf(page).to).toBe('2013-03-05T12:00:00Z');
    await eventually(() => page.textContent('#play')).toBe('Play the day');
    const hours = requests
      .filter((url) => url.includes('/routes?'))
      .map((url) => new URL(url).searchParams.get('to').slice(11, 13));
    expect([...new Set(hours.slice(hours.indexOf('07')))]).toEqual(['07', '08', '09', '10', '11', '12']);
  });

  test('all of it can be chosen by keyboard, and comes back from the URL', async () => {
    const { page } = await open(town.dev.url);
    const pressIn = async (selector, ...keys) => {
      await page.focus(selector);
      for (const key of keys) await page.keyboard.press(key).then(() => settled(page));
    };
    await pressIn('#measure', 'ArrowDown');
    await pressIn('#search', 'ArrowDown', 'ArrowDown', 'Enter');
    await pressIn('#when', 'Enter', 'Tab', 'Tab', 'Home', 'Escape');
    expect(await page.isVisible('#span')).toBe(false);
    await pressIn('#timeline', 'ArrowLeft');
    await pressIn('#map', '+', 'ArrowRight');
    await pressIn('#search', 's', 'u', 'd');
    expect(viewOf(page)).toEqual({
      measure: 'tipPerMile',
      from: '2013-03-05T10:00:00Z',
      to: '2013-03-05T11:00:00Z',
      place: 'Old Town, "Süd"',
      search: 'sud',
      map: expect.stringMatching(/^-73\.\d+,40\.\d+,\d+\.\d+$/),
    });
    const seen = async () => [
      await page.textContent('.lead'),
      await page.textContent('#place-name'),
      await shownRanking(page),
    ];
    const before = await seen();
    const box = await shapeOf(page, IMAGE).boundingBox();
    expect(before[2]).toHaveLength(1);
    await page.reload().then(() => settled(page));
    expect(await seen()).toEqual(before);
    expect(Math.abs((await shapeOf(page, IMAGE).boundingBox()).x - box.x)).toBeLessThan(3);
  });

  test('key presses that come faster than the answers all count', async () => {
    const { page } = await open(`${town.dev.url}/#from=2013-03-05T11:00:00Z&to=2013-03-05T12:00:00Z`);
    await page.route('**/api/ranking*', () => undefined);
    for (let n = 0; n < 3; n++) await page.press('#timeline', 'ArrowLeft');
    await eventually(() => viewOf(page)).toEqual({
      from: '2013-03-05T08:00:00Z',
      to: '2013-03-05T09:00:00Z',
    });
  });

  test('the map zooms by wheel, pans by drag, and goes home', async () => {
    const { page } = await open(town.dev.url);
    const box = () => shapeOf(page, IMAGE).boundingBox();
    const home = await box();
    await shapeOf(page, IMAGE).hover();
    await page.mouse.wheel(0, -200);
    await eventually(() => viewOf(page).map).toBeDefined();
    const zoomed = await box();
    expect(zoomed.width).toBeGreaterThan(home.width * 1.2);
    await page.mouse.down();
    await page.mouse.move(home.x + home.width / 2 + 80, home.y + home.height / 2, { steps: 3 });
    await page.mouse.up();
    expect((await box()).x - zoomed.x).toBeCloseTo(80, -1);
    await page.click('#zoom-home');
    expect([await box(), viewOf(page)]).toEqual([home, {}]);
  });

  test('a link that follows less than a window shows the newest one', async () => {
    const { page } = await open(`${town.dev.url}/#last=15m`);
    expect(await shownRanking(page)).toEqual(await ranking('from=2013-03-05T11:00Z&to=2013-03-05T12:00Z'));
  });

  test('search minds neither punctuation nor spaces', async () => {
    const { page } = await open(`${town.dev.url}/#search=${encodeURIComponent('old-town “sud')}`);
    expect((await shownRanking(page)).map(([, name]) => name)).toEqual(['Old Town, "Süd"']);
  });

  test('another measure shows its leaders, however far the ranking was scrolled', async () => {
    const { page } = await open(town.dev.url);
    const list = page.locator('#ranking-scroll');
    const scrolled = await list.evaluate((box) => {
      box.style.maxHeight = box.style.minHeight = '80px';
      box.scrollTop = 100;
      return box.scrollTop;
    });
    expect(scrolled).toBe(100);
    await page.selectOption('#measure', 'rides');
    await eventually(() => list.evaluate((box) => box.scrollTop)).toBe(0);
  });

  test('a mangled link opens the default view, and a stray year can still be looked at', async () => {
    const { page } = await open(
      `${town.dev.url}/#measure=__proto__&from=x&to=1&place=Nowhere&map=1,NaN&minRides=-1&last=0h&days=x&hours=9-9&compare=1y&show=x`,
    );
    expect(await shownRanking(page)).toEqual(await ranking(MORNING));
    await page.goto(`${town.dev.url}/#from=1899-12-31T00:00:00Z&to=2089-01-01T00:00:00Z`);
    await eventually(() => shownRanking(page)).toEqual(await ranking('from=1899-12-31'));
  });
});

test.each([
  ['a laptop', { viewport: { width: 1280, height: 800 } }, 5],
  ['a phone', { viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true }, 3],
])(
  'the first screen of %s has the answer, one row of controls, the map and the leaders',
  async (_, options, rows) => {
    const { page } = await open(town.dev.url, options);
    const box = (selector) => page.locator(selector).boundingBox();
    const [headline, controls, map, leader] = await Promise.all(
      ['h1', '.controls', '#map', `#ranking tbody tr:nth-child(${rows})`].map(box),
    );
    expect(headline.y).toBeLessThan(70);
    expect(controls.height).toBeLessThan(50);
    expect(map.y).toBeLessThan(300);
    expect(Math.max(map.y + map.height, leader.y + leader.height)).toBeLessThanOrEqual(800);
  },
);

describe('accessibility', () => {
  test.each([
    ['light', { colorScheme: 'light' }],
    ['dark', { colorScheme: 'dark' }],
    ['narrow', { viewport: { width: 340, height: 700 }, hasTouch: true }],
  ])('%s: no serious finding, and nothing wider than the window', async (_, options) => {
    const { page } = await open(`${town.dev.url}/#place=Harbor`, options);
    expect(await seriousFindings(page)).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBe(0);
  });

  test('a chosen theme outlasts a reload', async () => {
    const { page } = await open(town.dev.url);
    const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await paper();
    await page.getByRole('button', { name: 'Dark theme' }).click();
    await page.reload().then(() => settled(page));
    expect(await paper()).not.toBe(light);
  });
});

describe('the files', () => {
  test('the policy allows this host alone, and nothing inline', async () => {
    const policy = (await fetch(town.dev.url)).headers.get('content-security-policy');
    expect(policy).toContain("default-src 'none'");
    expect(new Set(policy.match(/(?<=[^;] )[^; ]+/g))).toEqual(new Set(["'none'", "'self'", "'script'"]));
  });

  test('all script is under 250 KB compressed, and is cached by version', async () => {
    const { requests } = await open(town.dev.url);
    const scripts = requests.filter((url) => new URL(url).pathname.endsWith('.js'));
    expect(scripts).toHaveLength(1);
    const response = await fetch(scripts[0], { headers: { 'accept-encoding': 'gzip' } });
    expect(response.headers.get('content-encoding')).toBe('gzip');
    expect(response.headers.get('cache-control')).toContain('immutable');
    expect(gzipSync(await response.arrayBuffer()).length).toBeLessThan(250_000);
    expect((await fetch(`${town.dev.url}/app.js?v=old`)).headers.get('cache-control')).toContain('no-cache');
    const tag = (await fetch(town.dev.url)).headers.get('etag');
    expect((await fetch(town.dev.url, { headers: { 'if-none-match': tag } })).status).toBe(304);
  });

  test.each(['/offline-api.js', '/..%2f..%2fpackage.json', '/constructor', '/admin/host/status'])(
    '%s is not served',
    async (path) => {
      expect((await fetch(town.dev.url + path)).status).toBe(404);
    },
  );
});
