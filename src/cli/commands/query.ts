import { Option, type Command } from 'commander';
import { PLAIN_DISPLAY, type Units } from '../../domain/trip/conventions.js';
import type { StatusReply } from '../../pipeline/query/api/status-reply.js';
import { pagesOf, parseQuestion, type Page } from '../../pipeline/query/api/questions.js';
import { queryOf, type Question } from '../../pipeline/query/question.js';
import { addAppFlags, connectToApp, type AppOptions } from '../shared/connect/app-client.js';
import { PRINTERS } from '../shared/output/answers.js';
import { aboutFlag, addQuestionFlags, choose, type QuestionOptions } from '../shared/question-flags.js';
import { say } from '../shared/terminal.js';
import { REQUESTS } from '../../pipeline/query/api/requests.js';

const EXAMPLES = `
With no range, the newest 24 windows with trips are used.

Examples:
  tipstream query                                    where the tips are good now
  tipstream query --sort tip_per_mile --min-rides 50 --from 2013-01-01
  tipstream query --window 1d --neighborhood Gramercy --from 2013-01-01 > gramercy.csv
  tipstream query --days fri --hours 18-22 --sort earnings_per_hour
  tipstream query --by vendor --last 7d              vendors side by side
  tipstream query --by all --window 1d --columns rides,median_fare
  tipstream query --profile --neighborhood Gramercy  a week, hour by hour
  tipstream query --last 168 --compare 7d            what changed against last week
  tipstream query --unusual                          is anything unusual, and when was it last
  tipstream query --forecast --ahead 3h              where the rides will be
  tipstream query --window 3h --hop 1h --format json
  tipstream query --routes --neighborhood Gramercy --limit 10
  tipstream query --trips --last 1 --sort tip --limit 10`;

async function query(options: QuestionOptions & AppOptions & { units?: Units }): Promise<void> {
  const { kind, format, question: given } = choose(options);
  let question: Question;
  try {
    question = { ...parseQuestion(kind, queryOf({ ...given, limit: undefined })), limit: given.limit };
  } catch (error) {
    throw aboutFlag(error);
  }
  const app = await connectToApp(options);
  const printer = PRINTERS[kind];
  const { limit } = REQUESTS[kind];
  async function pageOf(asked: Question): Promise<Page> {
    const page = await app.get<Page>(kind, asked);
    if (asked.cursor !== question.cursor) return page;
    if (page.label && !(printer.captioned && format === 'table')) say(`The app's data is ${page.label}.`);
    if (page.prunedBefore)
      say(`Trips before ${page.prunedBefore} are pruned, and only their totals are left.`);
    return page;
  }
  const pages = pagesOf(pageOf, question, limit.type === 'integer' ? limit.maximum : Infinity);
  // CSV and JSON are the same in every country.
  const status = format === 'table' ? await app.get<StatusReply>('status', {}) : undefined;
  const { units, currency } = { ...PLAIN_DISPLAY, ...status?.settings, ...options };
  await printer.print(format, pages, question, { live: true, units, currency });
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
    .addOption(
      new Option('--units <unit>', "the units of a table (default: the app's)").choices(['mi', 'km']),
    )
    .option('--cursor <cursor>', 'go on from the `next` of an HTTP reply');
  addAppFlags(command).addHelpText('after', EXAMPLES).action(query);
}
