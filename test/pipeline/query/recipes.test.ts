// Sends the request of each recipe in docs/analytics.md as its tool would, and reads the reply as the recipe does.
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { beforeAll, expect, test } from 'vitest';
import { NAMES, useServedApp } from './api/served-app.js';

const app = useServedApp(() => ({ CALENDAR_ZONE: 'UTC' }));
const docs = readFileSync('docs/analytics.md', 'utf8');
const blocksOf = (language) =>
  [...docs.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, text]) => text);

/** Over 1,000 rows by the hour, which is more than one page of JSON has. */
const HOURS = 48 * 24;
const START = Date.UTC(2013, 0);

beforeAll(async () => {
  const trips = Array.from({ length: HOURS }, (_, hour) => ({
    time: new Date(START + (hour + 0.5) * 3_600_000).toISOString(),
    from: NAMES[hour % 3],
    fare: 10 + (hour % 2),
  }));
  await app.sendTrips(trips);
});

async function rowsAt(address, headers = {}) {
  const response = await fetch(address.trim().replace('https://APP.azurewebsites.net', app.url), { headers });
  const text = await response.text();
  expect([response.status, response.headers.get('link')], text.slice(0, 300)).toEqual([200, null]);
  return parse(text, { columns: true });
}

test('Power Query gets every row, with the columns that it gives types to', async () => {
  const [recipe] = blocksOf('powerquery');
  const textOf = (option) => new RegExp(`${option}"(.*?)"`).exec(recipe)[1];
  const query = [.../Query = \[(.*?)\]/.exec(recipe)[1].matchAll(/(\w+) = "(.*?)"/g)].map((each) =>
    each.slice(1),
  );
  const parameters = new URLSearchParams([...query, [textOf('ApiKeyName = '), 'k3y==']]);
  const rows = await rowsAt(`${textOf('Web.Contents\\(')}/${textOf('RelativePath = ')}?${parameters}`, {
    'accept-encoding': 'gzip, deflate',
  });
  expect(rows).toHaveLength(48 * 3);
  const typed = [...recipe.matchAll(/\{"(\w+)",/g)].map(([, name]) => rows[1][name]);
  expect(typed).toEqual(['2013-01-01T00:00:00Z', '8', '24.00', '16.00']);
  expect(rows.slice(0, 3).map((row) => row.neighborhood)).toEqual(["'=1+1", ...NAMES.slice(1)]);
});

test("Grafana's rounded range, which ends a millisecond before the hour, gets every window", async () => {
  const address = blocksOf('text')[0]
    .replace('${__from}', START)
    .replace('${__to}', START + HOURS * 3_600_000 - 1);
  const rows = await rowsAt(address, { 'x-functions-key': 'k3y' });
  expect(rows).toHaveLength(HOURS);
  expect(rows[0]).toMatchObject({
    window_start: '2013-01-01T00:00:00Z',
    rides: '1',
    card_tip_per_mile: '1.5000',
  });
  expect((await rowsAt(address.replace('by=all', 'by=vendor')))[0].vendor).toBe('VTS');
});

test.each([
  ['+0200', '2013-01-02T08:00:00Z'],
  ['-0500', '2013-01-02T15:00:00Z'],
])("Grafana's hours in a browser at %s begin at %s", async (offset, first) => {
  const address = blocksOf('text')[1]
    .replace('${__from:date:YYYY-MM-DDTHH}', '2013-01-02T10')
    .replace('${__to:date:YYYY-MM-DDTHH}', '2013-01-02T16')
    .replace(/\$\{__\w+:date:ZZ\}/g, offset);
  const rows = await rowsAt(address);
  expect([rows.length, rows[0].window_start]).toEqual([6, first]);
});

test('pandas, which asks for no compression, gets the columns that it names', async () => {
  const [recipe] = blocksOf('python');
  const rows = await rowsAt(/"(https:.*?)"/.exec(recipe)[1], {
    'accept-encoding': 'identity',
    'x-functions-key': 'k3y',
  });
  expect(rows).toHaveLength(7);
  expect(rows[0]).toMatchObject({ vendor: 'VTS', rides: '24', median_fare: '10.5000' });
  for (const name of Object.keys(rows[0]).filter((each) => each !== 'rides'))
    expect(recipe).toContain(`"${name}"`);
});
