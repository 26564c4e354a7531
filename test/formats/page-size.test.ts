import { expect, test } from 'vitest';
import { toWire } from '../../generator/wire-message.js';
import { decodePage } from '../../src/domain/cells/page-codec.js';
import { ALL_TIME } from '../../src/domain/time/time.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import { scanEntities } from '../../src/pipeline/stored/cells.js';
import { openTrips } from '../../src/trip-files/trips.js';
import { smallApp } from '../pipeline/operations/export/small-app.js';
import { describeRealData, realData } from '../support/real-data.js';

describeRealData('the pages of real New York trips', () => {
  test.for([
    ['debs-first-hour.csv'],
    ['trip_data_1.csv', 'trip_fare_1.csv'],
    ['tlc-yellow-2013.csv'],
    ['tlc-green-2024-01.parquet'],
  ])('take at most 96 bytes a trip: %s', async (files, { annotate }) => {
    const app = await smallApp();
    const messages = [];
    const input = await openTrips(files.map((file) => realData(`trips/${file}`)));
    for await (const records of input.records()) {
      messages.push(...records.map((record) => toWire(record, TimeZone.UTC)));
      if (messages.length >= 20_000) break;
    }
    await app.deliver(messages);
    let bytes = 0;
    let trips = 0;
    for await (const { data } of scanEntities(app.pipeline.cells, ALL_TIME)) {
      bytes += data.length;
      trips += decodePage(data, 'A page').trips.size;
    }
    await annotate(`${(bytes / trips).toFixed(1)} bytes a trip`);
    expect(bytes / trips).toBeLessThanOrEqual(96);
  });
});
