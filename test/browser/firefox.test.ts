// Playwright cannot drive Debian's Firefox, so the main flows run there through Puppeteer and WebDriver BiDi.
import { launch } from 'puppeteer-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { eventually, onPath, rankingAsShown, shownRanking } from './browser.js';
import { useCity } from './city.js';
import { useTown } from './town.js';

const FIREFOX = process.env.FIREFOX ?? onPath(['firefox-esr', 'firefox']);

describe.skipIf(!FIREFOX)('in Firefox', () => {
  const town = useTown();
  const city = useCity();
  let browser;
  beforeAll(async () => {
    browser = await launch({ browser: 'firefox', executablePath: FIREFOX, timeout: 110_000 });
  });
  afterAll(() => browser?.close());

  test.each(['app', 'report'])('the main flows of the %s', async (kind) => {
    const url = kind === 'app' ? town.dev.url : (await city.report(town.args)).url;
    const page = await browser.newPage();
    const faults = [];
    page.setDefaultTimeout(90_000);
    page.on('pageerror', (error) => faults.push(String(error)));
    onTestFinished(() => page.close());
    await page.setViewport({ width: 1360, height: 1000 });
    await page.goto(url);
    const text = (selector) => page.$eval(selector, (found) => found.textContent);
    const boxOf = async (selector) => (await page.$(selector)).boundingBox();
    async function expectHours(from, to, sort = 'cardTipPerMile') {
      const query = `from=2013-03-05T${from}:00Z&to=2013-03-05T${to}:00Z&sort=${sort}`;
      const { rows } = await town.dev.json(`/api/ranking?${query}`);
      await eventually(() => shownRanking(page)).toEqual(rankingAsShown(rows, sort));
    }
    await expectHours('06', '12');

    await page.click('#when');
    for (const [field, keys] of [
      ['#from', '030520130700A'],
      ['#to', '030520131000A'],
    ]) {
      await page.click(field, { offset: { x: 16, y: 15 } });
      await page.keyboard.type(keys, { delay: 10 });
    }
    await page.keyboard.press('Enter');
    await expectHours('07', '10');
    await page.evaluate(() => history.back());
    await expectHours('06', '12');

    const second = await boxOf('.bar:nth-child(2)');
    const third = await boxOf('.bar:nth-child(3)');
    await page.mouse.move(second.x + 5, second.y + 10);
    await page.mouse.down();
    await page.mouse.move(third.x + third.width - 5, second.y + 10, { steps: 3 });
    await page.mouse.up();
    await expectHours('07', '09');
    await page.click('#later', { delay: 120 });
    await expectHours('09', '11');
    await page.select('#measure', 'tipPerMile');
    await expectHours('09', '11', 'tipPerMile');

    await page.click('#map path[data-name=Harbor]');
    await eventually(() => text('#place-name')).toBe('Harbor');
    await page.type('#search', 'low tips');
    await page.keyboard.press('Enter');
    await eventually(() => text('#place-name')).toBe('Low Tips');
    expect(await page.$$('#history circle')).not.toHaveLength(0);

    await page.click('#play');
    await eventually(() => text('#dek')).toMatch(/from 11.a.m. to noon/);
    expect(faults).toEqual([]);
  });
});
