import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import {
  downloaded,
  eventually,
  listed,
  press,
  rankingAsShown,
  seriousFindings,
  shownRanking,
  useBrowser,
  viewOf,
} from './browser.js';
import { csvOf, tripsBetween, useCity } from './city.js';

const city = useCity();
const open = useBrowser();

/** Of 120 trips, every third is by a second vendor whose name is markup, and has a fare of 25 in cash. */
function twoVendors() {
  const files = csvOf(tripsBetween('2013-01-01T00:00Z', '2013-01-01T12:00Z'));
  const other = (line, at) => (at % 3 === 1 ? line.replace('VTS', '<I>').replace('CRD,10', 'CSH,25') : line);
  return Object.fromEntries(
    Object.entries(files).map(([name, csv]) => [name, csv.split('\n').map(other).join('\n')]),
  );
}

test('vendors and payment types are listed with their medians, and one of them narrows the page', async () => {
  const args = city.write(twoVendors());
  const replay = async (...flags) => (await runCli(['replay', ...args, ...flags])).stdout;
  const { page } = await open(`${(await city.report([...args, '--with-trips'])).url}#measure=averageFare`);
  await press(page, 'Vendors');
  const figures = async (part) => (await listed(page, part)).map((cells) => cells.slice(0, 4));
  const groups = [
    ['Vendor VTS', '80', '$10.00', '$10.00'],
    ['Vendor <I>', '40', '$25.00', '$25.00'],
    ['Payment type CRD', '80', '$10.00', '$10.00'],
    ['Payment type CSH', '40', '$25.00', '$25.00'],
  ];
  await eventually(figures).toEqual(groups);
  expect(await figures('tfoot')).toEqual([['The whole fleet', '120', '$15.00', '$10.00']]);

  await press(page, 'Vendor <I>');
  await eventually(() => page.textContent('#dek')).toContain('40 rides that began with vendor <I>');
  expect(viewOf(page).vendor).toBe('<I>');
  expect(await figures()).toEqual(groups);
  const ranking = JSON.parse(await replay('--vendor', '<I>', '--sort', 'average_fare', '--format', 'json'));
  expect(await shownRanking(page)).toEqual(rankingAsShown(ranking, 'averageFare'));
  expect((await downloaded(page, 'Window by window')).replace(/,(state|closed)$/gm, '')).toBe(
    await replay('--vendor', '<I>'),
  );
  expect(await seriousFindings(page)).toEqual([]);

  await press(page, 'Show all trips');
  await eventually(() => page.textContent('#dek')).toContain('120 rides');
});
