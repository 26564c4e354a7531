import { Dice } from '../../generator/sample/dice.js';
import { SAMPLE_START } from '../../generator/sample/sample.js';
import { HOUR } from '../../src/domain/time/calendar.js';
import { formatTime } from '../../src/domain/time/time.js';
import type { Folded } from '../../src/domain/totals/fold.js';
import { WATCHED, type Watched } from '../../src/domain/unusual/figures.js';
import { WEEKS } from '../../src/domain/unusual/detect.js';
import type { UnusualReply } from '../../src/pipeline/query/api/replies.js';
import { NO_LIMITS } from '../../src/pipeline/query/question.js';
import { unusualPage } from '../../src/pipeline/query/unusual/unusual.js';
import { cityCounts } from '../inputs/real-counts.js';
import { figure, printTable } from '../report.js';
import { fillHours, sampleAmounts, sourceOf, totalsOfTrip } from '../inputs/steady-traffic.js';
import type { BenchOptions } from './options.js';

const WEEK = 168;
const PLACES = 250;
const STEADY_WEEKS = 23;
const USUAL_RIDES = [20, 100, 1000];

const unusualFrom = (folded: Folded, places: number, from: number): Promise<UnusualReply> =>
  unusualPage(
    { ...sourceOf(folded, places), limits: NO_LIMITS },
    { from: formatTime(from), limit: Infinity },
  );

/** The busiest neighborhood has a sixth of the rides and the quietest a 1,500th. Nights have a seventh of the peak. */
async function falseRows(ridesAnHour: number, drift: number): Promise<string[]> {
  const dice = new Dice(1);
  const shares = Array.from({ length: PLACES }, (_, place) => 1 / (place + 1));
  const scale = ridesAnHour / shares.reduce((sum, share) => sum + share);
  const rates = (hour: number): number[] =>
    shares.map(
      (share) => share * scale * (1 + 0.75 * Math.sin((hour * Math.PI) / 12)) * Math.exp(drift * dice.bell()),
    );
  const trips = sampleAmounts(20_000, dice).map(totalsOfTrip);
  const folded = fillHours(new Map(), 0, STEADY_WEEKS * WEEK, { rates, trips, dice });
  const { rows } = await unusualFrom(folded, PLACES, SAMPLE_START);
  const learned = formatTime(SAMPLE_START + WEEKS.least * WEEK * HOUR);
  const early = rows.filter(({ windowStart }) => windowStart < learned).length;
  const weekly = (rows.length - early) / (STEADY_WEEKS - WEEKS.least);
  return [figure(ridesAnHour), `${100 * drift}%`, figure(early), figure(weekly, 2)];
}

/** For a neighborhood of each size, the least change that is found in nine of ten hours. */
async function leastChanges(): Promise<string[][]> {
  const dice = new Dice(2);
  const amounts = sampleAmounts(5000, dice);
  const trips = amounts.map(totalsOfTrip);
  const first = WEEKS.most * WEEK;
  const end = (WEEKS.most + 1) * WEEK;
  const folded = fillHours(new Map(), 0, end + 3, { rates: () => USUAL_RIDES, trips, dice });

  async function isFound(place: number, measure: Watched, factor: number): Promise<boolean> {
    const times = (changed: Watched): number => (changed === measure ? factor : 1);
    fillHours(folded, first, end, {
      rates: () => USUAL_RIDES.map((rides, at) => (at === place ? rides * times('rides') : 1)),
      trips: amounts.map(({ fare, tip, miles }) =>
        totalsOfTrip({ fare: fare * times('averageFare'), tip: tip * times('tipPerMile'), miles }),
      ),
      dice,
    });
    const { rows } = await unusualFrom(folded, USUAL_RIDES.length, SAMPLE_START + first * HOUR);
    return (
      rows.filter((row) => row.neighborhood === `Place ${place}` && row.measure === measure).length >=
      0.9 * WEEK
    );
  }
  async function least(place: number, measure: Watched, furthest: number): Promise<string> {
    if (!(await isFound(place, measure, furthest))) return 'none';
    let missed = 1;
    let found = furthest;
    while (Math.abs(found - missed) > 0.02 * Math.max(1, found)) {
      const middle = (missed + found) / 2;
      if (await isFound(place, measure, middle)) found = middle;
      else missed = middle;
    }
    return `${found > 1 ? '+' : '−'}${figure(100 * Math.abs(found - 1))}%`;
  }

  const table: string[][] = [];
  for (const [place, rides] of USUAL_RIDES.entries()) {
    const row = [figure(rides)];
    for (const measure of WATCHED)
      row.push(
        `${await least(place, measure, measure === 'rides' ? 5 : 20)}, ${await least(place, measure, 0)}`,
      );
    table.push(row);
  }
  return table;
}

async function flaggedDays(file: string): Promise<void> {
  const { folded } = cityCounts(file);
  const { rows, windows, tooLittleHistory } = await unusualFrom(folded, 1, 0);
  const city = rows.filter(({ neighborhood }) => neighborhood === null);
  printTable(
    `The days that are flagged in ${file}, of ${figure((windows - tooLittleHistory) / 24)} with enough history`,
    ['Day', 'Hours', 'Furthest', 'Count', 'Usual', 'Score'],
    [...new Set(city.map(({ windowStart }) => windowStart.slice(0, 10)))].map((day) => {
      const own = city.filter(({ windowStart }) => windowStart.startsWith(day));
      const [{ windowStart, value, usual, score }] = own.sort(
        (a, b) => Math.abs(b.score) - Math.abs(a.score),
      );
      return [
        day,
        figure(own.length),
        windowStart.slice(11, 16),
        figure(value),
        figure(usual),
        figure(score, 1),
      ];
    }),
  );
}

export async function unusual({ counts }: BenchOptions): Promise<void> {
  if (counts !== undefined) return flaggedDays(counts);
  printTable(
    `False rows in ${STEADY_WEEKS} steady weeks of ${PLACES} neighborhoods`,
    ['Rides an hour', 'Drift of each rate', `In the first ${WEEKS.least} weeks`, 'A week after those'],
    [await falseRows(1000, 0), await falseRows(20_000, 0), await falseRows(20_000, 0.1)],
  );
  printTable(
    `The least rise and fall that are found in 9 of 10 hours, after ${WEEKS.most} weeks`,
    ['Usual rides an hour', 'Rides', 'Average fare', 'Tip per mile'],
    await leastChanges(),
  );
}
