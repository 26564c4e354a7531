import { Option, type Command } from 'commander';
import { PAGE_ROWS, ROUTE_ROWS, type Question } from '../../pipeline/query/question.js';
import type {
  ProfileReply,
  RankingReply,
  RoutesReply,
  StatsReply,
} from '../../pipeline/query/api/replies.js';
import type { TripsReply } from '../../pipeline/query/trips/trip-schemas.js';
import { addAppFlags, connectToApp, type AppClient, type AppOptions } from '../shared/connect/app-client.js';
import { printRoutes, printStats } from '../shared/output/answers.js';
import { printProfile } from '../shared/output/profile.js';
import { printRanking } from '../shared/output/ranking.js';
import { printTrips } from '../shared/output/trips.js';
import { printUnusual } from '../shared/output/unusual.js';
import { addQuestionFlags, choose, type QuestionOptions } from '../shared/question-flags.js';
import { say } from '../shared/terminal.js';

const EXAMPLES = `
With no range, the newest 24 windows with trips are used.

Examples:
  tipstream query                                    where the tips are good now
  tipstream query --sort tip_per_mile --min-rides 50 --from 2013-01-01
  tipstream query --window 1d --neighborhood Gramercy --from 2013-01-01 > gramercy.csv
  tipstream query --days fri --hours 18-22 --sort earnings_per_hour
  tipstream query --profile --neighborhood Gramercy  a week, hour by hour
  tipstream query --last 168 --compare 7d            what changed against last week
  tipstream query --unusual                          is anything unusual, and when was it last
  tipstream query --window 3h --hop 1h --format json
  tipstream query --routes --neighborhood Gramercy --limit 10
  tipstream query --trips --last 1 --sort tip --limit 10`;

function sayLabel({ label }: { label?: string }): void {
  if (label) say(`The app's data is ${label}.`);
}

async function* pagesOf<Reply extends StatsReply | TripsReply>(
  app: AppClient,
  route: 'stats' | 'trips',
  { cursor, ...question }: Question,
): AsyncGenerator<Reply['rows']> {
  let left = question.limit ?? Infinity;
  for (let first = true; left > 0; first = false) {
    const limit = Math.min(left, PAGE_ROWS.most);
    const page = await app.get<Reply>(route, {
      ...(first && question),
      columns: question.columns,
      cursor,
      limit,
    });
    if (first) sayLabel(page);
    if (first && 'prunedBefore' in page && page.prunedBefore)
      say(`Trips before ${page.prunedBefore} are pruned, and only their totals are left.`);
    yield page.rows;
    if (!page.next) return;
    left -= page.rows.length;
    cursor = page.next;
  }
}

async function query(options: QuestionOptions & AppOptions): Promise<void> {
  const { kind, format, question } = choose(options);
  const app = await connectToApp(options);
  if (kind === 'stats')
    return printStats(format, pagesOf<StatsReply>(app, 'stats', question), true, question);
  if (kind === 'trips') return printTrips(format, pagesOf<TripsReply>(app, 'trips', question), question.sort);
  if (kind === 'unusual') return printUnusual(format, question, (asked) => app.get(kind, asked));
  const limit = Math.min(question.limit ?? Infinity, (kind === 'routes' ? ROUTE_ROWS : PAGE_ROWS).most);
  async function ask<Reply extends { label?: string }>(): Promise<Reply> {
    const reply = await app.get<Reply>(kind, { ...question, limit });
    if (format !== 'table') sayLabel(reply);
    return reply;
  }
  if (kind === 'routes') return printRoutes(format, await ask<RoutesReply>(), question);
  if (kind === 'profile') return printProfile(format, await ask<ProfileReply>(), question);
  return printRanking(format, await ask<RankingReply>(), question);
}

export function define(command: Command): void {
  command
    .summary('ask a running app for statistics, a ranking, routes or trips')
    .description(
      "Asks a running app, local or in Azure, for statistics, a ranking, a week's profile, routes or trips.",
    );
  addQuestionFlags(command)
    .option(
      '--window <length>',
      'roll the statistics up to week, 1mo or a multiple of the stored window such as 1d',
    )
    .addOption(new Option('--state <state>', 'only windows in this state').choices(['open', 'closed']))
    .option('--cursor <cursor>', 'go on from the `next` of an HTTP reply');
  addAppFlags(command).addHelpText('after', EXAMPLES).action(query);
}
