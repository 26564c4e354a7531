// A backtest: the product forecasts a day at a time, again and again, beside "the same hour last week".
import { HOUR, WEEK } from '../../src/domain/time/calendar.js';
import { DAY, formatTime, type EpochSecond } from '../../src/domain/time/time.js';
import { forecast as forecastOf } from '../../src/pipeline/query/forecast/forecast.js';
import type { ForecastRow } from '../../src/pipeline/query/api/forecast-reply.js';
import { cityCounts, zoneCounts, type Counts } from '../real-counts.js';
import { figure, printTable, progress } from '../report.js';
import { sourceOf } from '../steady-traffic.js';
import type { BenchOptions } from './options.js';

/** The model was tuned on the hours before each of these stretches, and on none within them. */
const HELD_OUT = {
  // Forecasts that start five hours apart come round to every hour of the week.
  counts: { from: '2014-10-01', to: '2015-02-01', every: 5 * HOUR },
  green: { from: '2024-01-22', to: '2024-02-01', every: HOUR },
};

const secondOf = (time: string): EpochSecond => Date.parse(time) / 1000;

class Errors {
  private readonly model = { absolute: 0, square: 0 };
  private readonly lastWeek = { absolute: 0, square: 0 };
  private count = 0;
  private held = 0;

  add({ rides, ridesLow, ridesHigh }: ForecastRow, actual: number, weekBefore: number): void {
    for (const [sums, guess] of [
      [this.model, rides],
      [this.lastWeek, weekBefore],
    ] as const) {
      sums.absolute += Math.abs(actual - guess);
      sums.square += (actual - guess) ** 2;
    }
    this.count++;
    if (ridesLow <= actual && actual <= ridesHigh) this.held++;
  }

  get cells(): string[] {
    const { model, lastWeek, count } = this;
    return [
      figure(count),
      figure(model.absolute / count, 2),
      figure(lastWeek.absolute / count, 2),
      figure(model.absolute / lastWeek.absolute, 3),
      figure(Math.sqrt(model.square / lastWeek.square), 3),
      `${figure((100 * this.held) / count, 1)}%`,
    ];
  }
}

async function backtest(
  title: string,
  { folded, places }: Counts,
  { from, to, every }: typeof HELD_OUT.green,
): Promise<void> {
  const source = sourceOf(folded, places);
  const placeOf = new Map(source.names.map((name, place) => [name, place]));
  function ridesAt(time: EpochSecond, name: string | null): number {
    const pickups = folded.get(time)?.pickups;
    if (name !== null) return pickups?.get(placeOf.get(name) ?? NaN)?.rides ?? 0;
    return [...(pickups?.values() ?? [])].reduce((sum, { rides }) => sum + rides, 0);
  }
  const groupsOf = ({ neighborhood, rides }: ForecastRow): string[] => {
    if (neighborhood === null) return ['The city'];
    return places === 1 ? [] : ['Zones', ...(rides >= 5 ? ['Zones that expect 5 or more'] : [])];
  };
  const errors = new Map<string, Errors>();
  for (let start = secondOf(from); start + DAY <= secondOf(to); start += every) {
    for (const row of (await forecastOf(source, { to: formatTime(start) })).rows) {
      const time = secondOf(row.windowStart);
      for (const group of groupsOf(row)) {
        for (const reach of time === start ? ['an hour ahead', 'over a day'] : ['over a day']) {
          const name = `${group}, ${reach}`;
          const each = errors.get(name) ?? new Errors();
          errors.set(name, each);
          each.add(row, ridesAt(time, row.neighborhood), ridesAt(time - WEEK, row.neighborhood));
        }
      }
    }
  }
  printTable(
    `Forecasts of ${title}, from ${from} up to ${to}`,
    ['Of', 'Forecasts', 'Mean error', "Last week's", 'Ratio', 'Ratio of RMSE', 'In the interval'],
    [...errors].map(([name, { cells }]) => [name, ...cells]),
  );
}

export async function forecast({ counts, green }: BenchOptions): Promise<void> {
  if (counts === undefined) progress('No city is forecast without --counts nyc_taxi.csv.');
  else await backtest(counts, cityCounts(counts), HELD_OUT.counts);
  if (green === undefined) progress('No zones are forecast without --green.');
  else await backtest(green, await zoneCounts(green), HELD_OUT.green);
}
