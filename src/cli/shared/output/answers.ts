// How `replay` and `query` print each kind of answer.
import type { Display } from '../../../domain/trip/conventions.js';
import type { Kind, Page } from '../../../pipeline/query/api/questions.js';
import type { Question } from '../../../pipeline/query/question.js';
import { printForecast } from './forecast.js';
import { printProfile } from './profile.js';
import { printRanking } from './ranking.js';
import { printRoutes } from './routes.js';
import type { Format, Looks } from './rows.js';
import { printStats } from './stats.js';
import { printTrips } from './trips.js';
import { printUnusual } from './unusual.js';

interface Printer<Reply> {
  /** Of its flag. */
  help: string;
  /** Its table has a caption, which names the data's label. */
  captioned?: true;
  print(format: Format, pages: AsyncIterable<Reply>, question: Question, view: Looks): Promise<void>;
}

export type PrintedKind = Exclude<Kind, 'windows'>;

/** For an answer that has one page. */
const whole = <Reply>(
  help: string,
  print: (format: Format, reply: Reply, question: Question, display: Display) => Promise<void>,
): Printer<Reply> => ({
  help,
  captioned: true,
  async print(format, pages, question, display) {
    for await (const reply of pages) await print(format, reply, question, display);
  },
});

export const PRINTERS: Record<PrintedKind, Printer<Page>> = {
  stats: { help: 'a row for each window and neighborhood (default when piped)', print: printStats },
  ranking: whole('a row for each neighborhood, best first (default on a terminal)', printRanking),
  profile: whole('a row for each hour of the week; on a terminal, a heat map', printProfile),
  routes: whole('the commonest pickup and drop-off pairs', printRoutes),
  trips: {
    help: 'a row for each counted trip, by pickup time unless --sort names a column',
    print: printTrips,
  },
  unusual: { help: 'the windows whose rides, fares or tips are far from usual', print: printUnusual },
  forecast: whole('the rides to expect after --to, or after the data, with a 90% interval', printForecast),
};
