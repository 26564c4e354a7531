import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join, resolve } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
const PATIENCE_MS = 90_000;
const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

export function onPath(names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

function findChromium() {
  const path = process.env.CHROMIUM ?? onPath(NAMES);
  if (!path) throw new Error('No Chromium on PATH. Install it, or set CHROMIUM to its path.');
  return path;
}

/**
 * Gives `open(url, options)`. Its test fails on any console error, dialog, or request that leaves the
 * page's host. `failing` lists the HTTP statuses and network errors that the test provokes, which Chromium always logs.
 */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: QUIET });
  });
  afterAll(() => browser?.close());

  return async function open(url, { failing = [], before = undefined, state = 'ready', ...options } = {}) {
    // The reader's zone is not the app's, so that any use of it shows.
    const defaults = {
      viewport: { width: 1360, height: 1000 },
      timezoneId: 'Asia/Kathmandu',
      locale: 'en-US',
    };
    const context = await browser.newContext({ ...defaults, ...options });
    context.setDefaultTimeout(PATIENCE_MS);
    const page = await context.newPage();
    const faults = [];
    const requests = [];
    page.on('console', (message) => {
      const provoked = failing.some((status) => message.text().match(`(status of |net::)${status}`));
      if (['error', 'warning'].includes(message.type()) && !provoked) faults.push(message.text());
    });
    page.on('pageerror', (error) => faults.push(String(error)));
    page.on('dialog', (dialog) => faults.push(`a dialog: ${dialog.message()}`) && dialog.dismiss());
    page.on('request', (request) => {
      requests.push(request.url());
      if (new URL(request.url()).origin !== new URL(url).origin) faults.push(`a request to ${request.url()}`);
    });
    onTestFinished(async () => {
      await page.unrouteAll({ behavior: 'ignoreErrors' });
      await context.close();
      expect(faults).toEqual([]);
    });
    await before?.(page);
    await page.goto(url);
    await settled(page, state);
    return { page, requests };
  };
}

export const settled = (page, state = 'ready') =>
  page.waitForSelector(`body[data-state=${state}]${state === 'loading' ? '' : ':not([aria-busy])'}`);

export const eventually = (read) => expect.poll(read, { timeout: PATIENCE_MS });

export const viewOf = (page) => Object.fromEntries(new URLSearchParams(new URL(page.url()).hash.slice(1)));

/** Passes a route's real replies through `change`. */
export const editReplies = (page, route, change) =>
  page.route(`**/api/${route}*`, async (request) => {
    const reply = await (await fetch(request.request().url())).json();
    await request.fulfill({ json: change(reply) });
  });

export async function seriousFindings(page) {
  await page.evaluate(AXE);
  const { violations } = await page.evaluate('axe.run({ preload: false })');
  return violations
    .filter(({ impact }) => ['serious', 'critical'].includes(impact))
    .map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.target).join(', ')}`);
}

/** Rank, name, rides and figure of each row, as the page shows them. */
export const shownRanking = (page) =>
  page.$$eval('#ranking tbody tr', (rows) =>
    rows.map((row) => [...row.cells].map((cell) => (cell.querySelector('.number') ?? cell).textContent)),
  );

export const dollars = (value) =>
  value === null ? '–' : value.toLocaleString('en-US', { style: 'currency', currency: 'USD' });

/** The page lists `Unknown` last. */
export const rankingAsShown = (rows, measure = 'cardTipPerMile') =>
  rows
    .toSorted((a, b) => (a.neighborhood === 'Unknown') - (b.neighborhood === 'Unknown'))
    .map((row) => [
      String(row.rank ?? '–'),
      row.neighborhood,
      (measure === 'cardTipPerMile' ? row.cardRides : row.rides).toLocaleString('en-US'),
      measure === 'rides' ? row.rides.toLocaleString('en-US') : dollars(row[measure]),
    ]);

/** How long a person holds a button down. */
export const HELD = { delay: 120 };

export async function press(page, name) {
  await page.getByRole('button', { name, exact: true }).click({ ...HELD, force: true });
  await settled(page);
}

export async function download(page, button) {
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: button }).click(HELD),
  ]);
  return { name: file.suggestedFilename(), text: readFileSync(await file.path(), 'utf8') };
}

export const downloaded = async (page, button) => (await download(page, button)).text;

/** Gives the output of a command that the page names, run by a shell just as it is printed. */
export function runAsPrinted(command, cwd) {
  const script = `tipstream() { node "$TIPSTREAM_BIN" "$@"; }; ${command}`;
  const env = { ...process.env, TIPSTREAM_BIN: resolve('bin/tipstream.js') };
  return execFileSync('sh', ['-c', script], {
    cwd,
    env,
    encoding: 'utf8',
    stdio: 'pipe',
    maxBuffer: 2 ** 26,
  });
}

/** The cells of the table in the open panel. */
export const listed = (page, part = 'tbody') =>
  page.$$eval(`#list ${part} tr`, (rows) =>
    rows.map((row) => [...row.cells].map((each) => each.textContent)),
  );

/** The page polls at once when its tab comes back into sight. */
export const pollNow = (page) => page.evaluate(() => document.dispatchEvent(new Event('visibilitychange')));

export const fields = async (page) => [await page.inputValue('#from'), await page.inputValue('#to')];

/** Opens the controls of time, unless they are open. */
export async function openTime(page) {
  if (!(await page.isVisible('#from'))) await page.click('#when');
}

/** Types a time such as `05/15/2013 06:00 AM` into a field, key by key. */
export async function typeTime(page, field, text) {
  const [date, clock, half] = text.split(' ');
  await openTime(page);
  await page.click(field, { position: { x: 14, y: 14 } });
  await page.keyboard.type(date.replaceAll('/', '') + clock.replace(':', '') + half[0], { delay: 10 });
}

/** Drags the mouse from the left of one bar of the timeline to the right of another. */
export async function dragAcross(page, first, last) {
  const [from, to] = await Promise.all([first, last].map((at) => page.locator('.bar').nth(at).boundingBox()));
  await page.mouse.move(from.x, from.y + from.height / 2);
  await page.mouse.down();
  await page.mouse.move(to.x + to.width, from.y + from.height / 2, { steps: 3 });
  await page.mouse.up();
}

/** Draws a finger across the screen. The browser decides whether that scrolls, as it does on a phone. */
export async function swipe(page, { x, y }, across, down) {
  const browser = await page.context().newCDPSession(page);
  const touch = (type, touchPoints) => browser.send('Input.dispatchTouchEvent', { type, touchPoints });
  await touch('touchStart', [{ x, y }]);
  for (let step = 1; step <= 6; step++)
    await touch('touchMove', [{ x: x + (across * step) / 6, y: y + (down * step) / 6 }]);
  // A finger that lifts while it moves starts a fling, and Chromium spends the next tap on stopping that.
  await page.waitForTimeout(250);
  await touch('touchEnd', []);
}

/** The API's CSV of statistics with the column that the page adds. `stateOf` is given each line. */
export const withState = (csv, stateOf = () => 'closed') =>
  csv.replace(/^.+$/gm, (line, at) => `${line},${at === 0 ? 'state' : stateOf(line)}`);
