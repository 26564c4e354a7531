// A backtest: the product forecasts a day at a time, again and again, beside "the same hour last week".
import { HOUR, WEEK } from '../../src/domain/time/calendar.js';
import { DAY, formatTime, type EpochSecond, type Span } from '../../src/domain/time/time.js';
import { forecast as forecastOf } from '../../src/pipeline/query/forecast.js';
import type { ForecastRow } from '../../src/pipeline/query/api/replies.js';
import { cityCounts, zoneCounts, type Counts } from '../inputs/real-counts.js';
import { figure, printTable, progress } from '../report.js';
import { sourceOf } from '../inputs/steady-traffic.js';
import type { BenchOptions } from './options.js';

/** A forecast starts at `start`, and then `every` so many seconds, while its day lies before `end`. */
interface Stretch extends Span {
  every: number;
}

const secondOf = (time: string): EpochSecond => Date.parse(time) / 1000;

// The model's constants were chosen on the hours before these stretches, in green's file and in nyc_taxi.csv.
const GREEN: Stretch = { start: secondOf('2024-01-22'), end: secondOf('2024-02-01'), every: HOUR };

function afterFirstMonths({ folded }: Counts): Stretch {
  const hours = [...folded.keys()].sort((a, b) => a - b);
  // Forecasts that start five hours apart come round to every hour of the week.
  return { start: hours[0] + 92 * DAY, end: hours[hours.length - 1] + HOUR, every: 5 * HOUR };
}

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

/** Gives a line of the table for each kind of place, an hour ahead and over a day. */
export async function backtest({ folded, places }: Counts, stretch: Stretch): Promise<string[][]> {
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
  for (let { start } = stretch; start + DAY <= stretch.end; start += stretch.every) {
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
  return [...errors].map(([name, { cells }]) => [name, ...cells]);
}

async function report(file: string, counts: Counts, stretch: Stretch): Promise<void> {
  const lines = await backtest(counts, stretch);
  if (lines.length === 0)
    throw new Error(
      `${file} has nothing to forecast after ${formatTime(stretch.start)}. Give a longer file.`,
    );
  printTable(
    `Forecasts of ${file}, from ${formatTime(stretch.start)} up to ${formatTime(stretch.end)}`,
    ['Of', 'Forecasts', 'Mean error', "Last week's", 'Ratio', 'Ratio of RMSE', 'In the interval'],
    lines,
  );
}

export async function forecast({ counts, green }: BenchOptions): Promise<void> {
  if (counts === undefined) progress('No city is forecast without --counts.');
  else {
    const city = cityCounts(counts);
    await report(counts, city, afterFirstMonths(city));
  }
  if (green === undefined) progress('No zones are forecast without --green.');
  else await report(green, await zoneCounts(green), GREEN);
}
