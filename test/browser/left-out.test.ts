import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { startDev } from '../support/cli.js';
import { eventually, runAsPrinted, seriousFindings, settled, useBrowser } from './browser.js';
import { csvOf, tripsBetween, useCity } from './city.js';

const city = useCity();
const open = useBrowser();
const thousand = () => tripsBetween('2013-03-05T00:00Z', '2013-03-05T10:00Z', 100);

/** The addresses of a report and of a caught-up app on the same files. */
async function bothOf(args, devFlags = []) {
  const [report, dev] = await Promise.all([city.report(args), startDev([...args, ...devFlags])]);
  onTestFinished(() => dev.stop());
  await dev.caughtUp();
  return { report, dev, urls: [report.url, `${dev.url}/`] };
}

test('broken rows and missing fares are counted as trips, above the headline, with causes and a command', async () => {
  const trips = thousand().map((trip, at) =>
    at < 72 ? { ...trip, tip: `x${at}` } : at < 472 ? { ...trip, tip: null } : trip,
  );
  const args = city.write(csvOf(trips));
  const { report, dev, urls } = await bothOf(args, ['--data-dir', join(city.folder(), "the fleet's data")]);
  for (const url of urls) {
    const { page } = await open(url);
    const told = await page.innerText('#left-out');
    expect(told).toContain('472 of 1,000 trips are left out.');
    expect(told).toContain(
      '472 rides have no fare (for 72 of them the fare was rejected: tip is not a number).',
    );
    const [rejected, waiting] = await page.locator('#left-out-steps code').allTextContents();
    if (url === report.url) {
      expect(told).not.toContain(city.folder());
      runAsPrinted(rejected, dirname(args[0]));
      expect(
        readFileSync(join(dirname(args[0]), 'rejected.jsonl'), 'utf8')
          .trim()
          .split('\n'),
      ).toHaveLength(72);
    } else {
      expect(runAsPrinted(rejected, '/')).toContain('tip');
      expect(waiting).toContain(`--url ${dev.url} `);
      expect(runAsPrinted(waiting, '/')).toContain('2013-03-05');
    }
    const [box, headline] = await Promise.all(
      ['#left-out', 'h1'].map((part) => page.locator(part).boundingBox()),
    );
    expect(box.y).toBeLessThan(headline.y);
    expect(await page.textContent('#freshness')).not.toBe('Live');
    expect(await seriousFindings(page)).toEqual([]);
  }
  for (const said of [report.stderr, dev.seen.stderr]) expect(said).toContain('472 rides have no fare');
  expect((await dev.json('/api/status')).warnings.map(({ code }) => code)).toContain('unmatched');
});

test('a file that is cut, and swapped coordinates, are told of on the page', async () => {
  const files = csvOf(thousand());
  const packed = gzipSync(files['fares.csv']);
  const { urls } = await bothOf(
    city.write({
      'rides.csv': files['rides.csv'].replace(
        'pickup_longitude,pickup_latitude',
        'pickup_latitude,pickup_longitude',
      ),
      'fares.csv.gz': packed.subarray(0, Math.floor(0.8 * packed.length)),
    }),
  );
  for (const url of urls) {
    const { page } = await open(url);
    const told = await page.innerText('#input-warnings');
    expect(told).toMatch(/fares\.csv\.gz.*The rows up to there are counted/);
    expect(told).toContain('Longitude and latitude look swapped');
    if (url.startsWith('file:')) expect(told).not.toContain(city.folder());
    expect(await page.innerText('body')).not.toContain('Every record accounted for');
  }
});

test('a missing file of fares is named as the reason for an empty page', async () => {
  const { urls } = await bothOf(city.write({ 'rides.csv': csvOf(thousand())['rides.csv'] }));
  for (const url of urls) {
    const { page } = await open(url, { state: 'empty' });
    expect(await page.innerText('.caveats')).toMatch(
      /1,000 of 1,000 trips are left out.*Add the file of their fares/s,
    );
  }
});

test('thin days are no strays; far ones are counted and one click away; an app and a report agree', async () => {
  const few = (day) => tripsBetween(`${day}T08:00Z`, `${day}T09:00Z`, 2);
  const days = ['1900-01-01', '2013-03-01', '2013-03-08', '2013-03-10', '2088-01-01'];
  const { report, urls } = await bothOf(city.write(csvOf([...thousand(), ...days.flatMap(few)])));
  for (const url of urls) {
    const { page } = await open(`${url}#last=1d`);
    expect(await page.textContent('#dek')).toMatch(/ 2 rides .* on Mar 10, 2013/);
    expect(await page.innerText('#coverage')).toContain('1,008 of 1,010 trips are outside this range.');
  }
  const app = await open(urls[1]);
  const { page } = await open(report.url);
  expect(await app.page.textContent('#lead')).toBe(await page.textContent('#lead'));
  expect(await page.textContent('#dek')).toContain('1,006 rides');
  expect(await page.innerText('#coverage')).toContain(
    '4 of 1,010 trips are outside this range, dated far from the rest.',
  );
  await page
    .getByRole('button', { name: 'Include them' })
    .press('Enter')
    .then(() => settled(page));
  await eventually(() => page.textContent('#dek')).toContain('1,010 rides');
  expect(await page.isVisible('#coverage')).toBe(false);
});
