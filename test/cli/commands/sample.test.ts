import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { isSynthetic, sampleRecords } from '../../../generator/sample/sample.js';
import { writeSample } from '../../../generator/sample/write-sample.js';
import { runCli, scratchFolder } from '../../support/cli.js';
import { replayed } from '../../app/support.js';

const seconds = (time) => Date.parse(`${time.replace(' ', 'T')}Z`) / 1000;
const fieldsOf = (records, side) =>
  records.filter((record) => record.side === side && record.fields).map(({ fields }) => fields);
const shareOf = (items, has) => items.filter(has).length / items.length;

describe('the default sample', () => {
  const records = [...sampleRecords()];
  const rides = fieldsOf(records, 'ride');
  const fares = fieldsOf(records, 'fare');

  test('is one day, with a busy evening and a quiet night, and every cab is marked as made up', () => {
    expect(new Set(rides.map(({ pickupTime }) => pickupTime.slice(0, 10)))).toEqual(new Set(['2013-05-15']));
    const inHour = (hour) => shareOf(rides, ({ pickupTime }) => pickupTime.slice(11, 13) === hour);
    expect(inHour('19') / inHour('04')).toBeGreaterThan(5);
    expect(shareOf([...rides, ...fares], ({ medallion }) => isSynthetic(medallion))).toBe(1);
  });

  test('has card and cash, and tips only by card', () => {
    const cash = fares.filter(({ paymentType }) => paymentType === 'CSH');
    expect(cash.length / fares.length).toBeCloseTo(0.45, 0.7);
    const tipped = ({ tipAmount }) => Number(tipAmount) > 0 && Number(tipAmount) < 1000;
    expect(shareOf(cash, tipped)).toBe(0);
    expect(shareOf(fares, tipped)).toBeGreaterThan(0.4);
  });

  test('is reported at drop-off, but for a few that come late', () => {
    let clock = 0;
    const late = shareOf(rides, ({ dropoffTime }) => {
      clock = Math.max(clock, seconds(dropoffTime));
      return seconds(dropoffTime) < clock;
    });
    expect(late).toBeGreaterThan(0);
    expect(late).toBeLessThan(0.01);
  });

  test('never has a cab on two trips at once', () => {
    const clean = fieldsOf([...sampleRecords({ trips: 5000, clean: true })], 'ride');
    const freeAt = new Map();
    const overlapping = clean.filter(({ medallion, pickupTime, dropoffTime }) => {
      const busy = pickupTime < (freeAt.get(medallion) ?? '');
      freeAt.set(medallion, dropoffTime);
      return busy;
    });
    expect(overlapping).toEqual([]);
    expect(freeAt.size).toBeLessThan(clean.length / 10);
  });

  test('has busy and quiet places, and a few records of each flaw', async () => {
    const folder = scratchFolder();
    await writeSample(folder, { trips: 20_000, seed: 1 });
    const { csv, summary } = await replayed([folder, '--window', '1d', '--format', 'json']);
    const byRides = JSON.parse(csv).sort((a, b) => b.rides - a.rides);
    expect(byRides[0].neighborhood).toMatch(/Midtown|Upper East Side|Chelsea/);
    expect(byRides.length).toBeGreaterThan(50);
    expect(byRides[0].rides / byRides[50].rides).toBeGreaterThan(20);
    expect(summary.trips).toBe(20_000);
    for (const { read, ...flaws } of [summary.rides, summary.fares]) {
      expect(Object.values(flaws).map((count) => count > 0 && count < read / 100)).toEqual(
        Array(4).fill(true),
      );
    }
  });
});

describe('tipstream sample', () => {
  async function written(...flags) {
    const folder = join(scratchFolder(), 'new');
    const { code, stderr } = await runCli(['sample', folder, '--trips', '300', ...flags]);
    expect([code, stderr]).toEqual([0, expect.stringContaining('300 synthetic trips')]);
    return { folder, texts: readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8')) };
  }

  test('one seed gives the same files, and another gives others', async () => {
    const one = await written();
    const again = await written('--seed', '1');
    const other = await written('--seed', '2');
    expect(one.texts).toHaveLength(2);
    expect(again.texts).toEqual(one.texts);
    expect(other.texts[0]).not.toBe(one.texts[0]);
  });

  test('it replaces a sample, but not a file that holds other trips', async () => {
    const { folder } = await written();
    const again = async (...flags) => (await runCli(['sample', folder, '--trips', '5', ...flags])).code;
    expect(await again()).toBe(0);
    appendFileSync(join(folder, 'trip_fare_1.csv'), 'A1,B2,VTS,2013-01-01 00:00:00,CRD,5,0,0,1,0,6\n');
    expect(await again()).toBe(2);
    expect(readFileSync(join(folder, 'trip_fare_1.csv'), 'utf8')).toContain('A1,B2');
    expect(await again('--force')).toBe(0);
  });

  test('when it is stopped it leaves no file', async () => {
    const folder = scratchFolder();
    const stop = new AbortController();
    const options = { onProgress: () => stop.abort(), signal: stop.signal };
    await expect(writeSample(folder, { trips: 5000, seed: 1 }, options)).rejects.toThrow('aborted');
    expect(readdirSync(folder)).toEqual([]);
  });
});
