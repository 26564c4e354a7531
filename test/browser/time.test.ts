import { beforeAll, describe, expect, test } from 'vitest';
import {
  HELD,
  downloaded,
  dragAcross,
  eventually,
  fields,
  press,
  settled,
  typeTime,
  useBrowser,
  viewOf,
} from './browser.js';
import { csvOf, tripsBetween, useCity } from './city.js';

const city = useCity();
const open = useBrowser();
let url;

// New York's clocks go forward on March 10. No trip begins from February 28 to March 3, the middle of the data.
beforeAll(async () => {
  const trips = [
    ...tripsBetween('2013-02-15T05:00Z', '2013-02-28T05:00Z', 5),
    ...tripsBetween('2013-03-04T05:00Z', '2013-03-16T04:00Z', 5),
  ];
  ({ url } = await city.report(city.write(csvOf(trips), ['--time-zone', 'America/New_York'])));
});

const isOff = async (page, id) => (await page.getAttribute(id, 'aria-disabled')) === 'true';

describe('a typed range', () => {
  test('is applied whole, and is one step for Back', async () => {
    const { page } = await open(url);
    const before = await fields(page);
    await typeTime(page, '#from', '03/05/2013 06:00 AM');
    await typeTime(page, '#to', '03/05/2013 10:00 AM');
    expect(viewOf(page)).toEqual({});
    await page.keyboard.press('Enter').then(() => settled(page));
    expect(viewOf(page)).toEqual({ from: '2013-03-05T11:00:00Z', to: '2013-03-05T15:00:00Z' });
    expect(await page.textContent('#dek')).toMatch(/20 rides that began from 6.a.m. to 10.a.m. on Mar 5/);
    await page.goBack();
    await eventually(() => fields(page)).toEqual(before);
  });

  test('is applied on leaving the fields, and says when it was rounded', async () => {
    const { page } = await open(url);
    await typeTime(page, '#from', '03/15/2013 06:20 AM');
    await page.click('h1').then(() => settled(page));
    expect(await fields(page)).toEqual(['2013-03-15T06:00', '2013-03-16T00:00']);
    expect(await page.textContent('#range-note')).toBe(
      'Rounded to whole windows, one every hour: from 6\u00a0a.m. to midnight on Mar 15, 2013.',
    );
  });

  test('that is left by a click is applied, and the click counts too', async () => {
    const { page } = await open(url);
    await typeTime(page, '#from', '03/05/2013 07:20 AM');
    await typeTime(page, '#to', '03/05/2013 09:20 AM');
    await page.click('#map path[data-name="Harlem (South)"]', { delay: 400 }).then(() => settled(page));
    expect(viewOf(page)).toEqual({
      from: '2013-03-05T12:00:00Z',
      to: '2013-03-05T14:00:00Z',
      place: 'Harlem (South)',
    });
    await typeTime(page, '#to', '03/05/2013 11:00 AM');
    expect((await downloaded(page, 'Window by window')).trim().split('\n')).toHaveLength(1 + 4);
    await typeTime(page, '#to', '03/05/2013 10:00 AM');
    await page.click('#later', HELD).then(() => settled(page));
    expect(await fields(page)).toEqual(['2013-03-05T10:00', '2013-03-05T13:00']);
  });

  test('that ends before it begins, or in the year 13, is refused in words, and Escape takes it back', async () => {
    const { page } = await open(url);
    const before = await fields(page);
    await typeTime(page, '#from', '03/06/2013 06:00 AM');
    await typeTime(page, '#to', '03/05/2013 10:00 AM');
    await page.keyboard.press('Enter');
    expect(await page.textContent('#range-note')).toBe('Not shown yet: the range must end after it begins.');
    await typeTime(page, '#from', '03/05/0013 06:00 AM');
    await page.keyboard.press('Enter');
    expect(await page.textContent('#range-note')).toBe('Not shown yet: give the year in four digits.');
    await page.keyboard.press('Escape');
    expect([await fields(page), viewOf(page)]).toEqual([before, {}]);
  });
});

describe('across a clock change', () => {
  test('days stay from midnight to midnight, in both directions', async () => {
    const { page } = await open(`${url}#from=2013-03-11T04:00:00Z&to=2013-03-12T04:00:00Z`);
    for (const [key, day] of [
      ...[10, 9, 8].map((day) => ['ArrowLeft', day]),
      ...[9, 10, 11].map((day) => ['ArrowRight', day]),
    ]) {
      await page.press('#timeline', key).then(() => settled(page));
      expect(await page.textContent('#dek')).toContain(`began on Mar ${day}, 2013`);
      expect(await page.textContent('#span :checked')).toBe('1 day');
    }
  });

  test('bars of several hours begin at midnight in the zone', async () => {
    const { page } = await open(url, { viewport: { width: 1150, height: 1000 } });
    expect(await page.textContent('#timeline-note')).toContain('every 3 hours');
    for (const [bar, expected] of [
      [8, ['2013-02-16T00:00', '2013-02-16T03:00']],
      [-8, ['2013-03-15T00:00', '2013-03-15T03:00']],
    ]) {
      const box = await page.locator('.bar').nth(bar).boundingBox();
      await page.mouse.click(box.x + box.width / 2, box.y + 10);
      await eventually(() => fields(page)).toEqual(expected);
    }
  });
});

describe('the timeline', () => {
  test('a drag inside the range chooses a new one', async () => {
    const { page } = await open(url, { viewport: { width: 1150, height: 1000 } });
    await dragAcross(page, 8, 15);
    await eventually(() => fields(page)).toEqual(['2013-02-16T00:00', '2013-02-17T00:00']);
  });

  test('Play finds a day with trips, and Back undoes the whole of it', async () => {
    const { page } = await open(url);
    const before = await fields(page);
    await page.getByRole('button', { name: 'Play the day' }).click();
    await eventually(() => viewOf(page).from >= '2013-02-15T06').toBe(true);
    await press(page, 'Pause');
    expect(await page.textContent('#dek')).toMatch(/5 rides that began .* on Feb 15/);
    await page.goBack();
    await eventually(() => fields(page)).toEqual(before);
  });

  test('Play from a range with no trips takes the nearest day that has some', async () => {
    const { page } = await open(`${url}#from=2013-03-03T05:00:00Z&to=2013-03-03T08:00:00Z`);
    await page.getByRole('button', { name: 'Play the day' }).click();
    await eventually(() => page.textContent('#dek')).toContain('on Mar 4');
  });

  test('Earlier stops where the data begins', async () => {
    const { page } = await open(`${url}#from=2013-02-16T05:00:00Z&to=2013-02-17T05:00:00Z`);
    for (let presses = 0; presses < 3; presses++) await press(page, 'Earlier');
    expect(await fields(page)).toEqual(['2013-02-15T00:00', '2013-02-16T00:00']);
    expect(await isOff(page, '#earlier')).toBe(true);
  });

  test('more and less time are on offer just when they change something', async () => {
    const { page } = await open(`${url}#from=2013-03-05T05:00:00Z&to=2013-03-05T06:00:00Z`);
    const axis = () => page.textContent('#timeline .ticks');
    for (const [id, name, expected] of [
      ['#wider', 'Show more time', 2],
      ['#closer', 'Show less time', 3],
    ]) {
      let presses = 0;
      for (; !(await isOff(page, id)) && presses < 9; presses++) {
        const before = await axis();
        await press(page, name);
        expect(await axis()).not.toBe(before);
      }
      expect(presses).toBe(expected);
    }
  });
});
