import { Option, type Command } from 'commander';
import { UsageError } from '../../domain/errors.js';
import { ParameterError, spelledWith, type Question } from '../../pipeline/query/question.js';
import { PRINTERS, type PrintedKind as Kind } from './output/answers.js';
import type { Format } from './output/rows.js';
import { append, wholeNumber } from './settings-flags.js';
import { REQUESTS } from '../../pipeline/query/api/requests.js';

const KINDS = Object.keys(PRINTERS) as Kind[];

export interface QuestionOptions extends Question, Partial<Record<Kind, boolean>> {
  format?: Format;
}

/** Whether a kind of question has a parameter, with that value among its choices. */
function takes(kind: Kind, [name, value]: [string, unknown]): boolean {
  const parameter = name in REQUESTS[kind] ? REQUESTS[kind][name] : undefined;
  return parameter?.type === 'string' ? parameter.enum?.includes(String(value)) !== false : !!parameter;
}

const flagFor = (parameter: string): string => `--${spelledWith('-', parameter)}`;

/** An error about a parameter becomes one about its flag. */
export const aboutFlag = (error: unknown): unknown =>
  error instanceof ParameterError
    ? new UsageError(`${flagFor(error.parameter)}: ${error.problem}`, { cause: error })
    : error;

export const rowFormatOption = (more = ''): Option =>
  new Option('--format <format>', `table on a terminal, else csv${more}`).choices(['table', 'csv', 'json']);

/** Adds the flags that `query` and `replay` share. Each has a `--window` of its own. */
export function addQuestionFlags(command: Command): Command {
  for (const kind of KINDS)
    command.addOption(
      new Option(`--${kind}`, PRINTERS[kind].help).conflicts(KINDS.filter((other) => other !== kind)),
    );
  return command
    .addOption(rowFormatOption('; alone, it gives --stats'))
    .option('--from <time>', 'from this date, ISO time or count of milliseconds since 1970')
    .option('--to <time>', 'up to this date, ISO time or count of milliseconds')
    .option('--last <count>', 'only so many of the newest windows, or the newest length of time such as 3h')
    .option('--tz <zone>', 'time zone of the dates, days and hours in this question')
    .option('--days <days>', 'only windows on these days, such as fri,sat or mon-fri')
    .option(
      '--hours <hours>',
      'only windows in these hours, such as 18-22, or 22-2 for the night that a day begins',
    )
    .option('--compare <length>', 'rank beside the range this much earlier, such as 7d or 1mo')
    .option('--ahead <length>', 'how far a forecast reaches, up to 7d (default: 24h)')
    .option('--neighborhood <name>', 'only this neighborhood; repeat it for more', append)
    .option('--vendor <vendor>', 'only the trips of this vendor; repeat it for more', append)
    .option('--payment <type>', 'only the trips with this payment type; repeat it for more', append)
    .option('--hop <length>', 'start a window this often, as in --window 3h --hop 1h')
    .addOption(
      new Option(
        '--by <group>',
        'what a row stands for, or the end that --neighborhood filters routes or trips by',
      ).choices(['pickup', 'dropoff', 'vendor', 'payment', 'all']),
    )
    .option('--columns <measures>', 'the measures to print, such as rides,earnings_per_hour,median_fare')
    .option(
      '--sort <column>',
      'column to rank by, such as rides or earnings_per_hour (default: card_tip_per_mile, or tip_per_mile if no trip gives that)',
    )
    .addOption(new Option('--order <order>', 'direction of the ranking').choices(['desc', 'asc']))
    .option('--min-rides <count>', 'leave out neighborhoods or routes with fewer', wholeNumber(0, 1e9))
    .option('--limit <count>', 'the most rows to print (default: all)', wholeNumber(1, 1e9));
}

/** Decides what to print, and refuses a flag that would have no effect on it. `wantsStats` settles it when no flag does. */
export function choose(
  options: QuestionOptions,
  onTerminal: boolean = process.stdout.isTTY,
  wantsStats = false,
): { kind: Kind; format: Format; question: Question } {
  const given = Object.entries(options).filter(
    (flag) => flag[1] !== undefined && flag[0] !== 'format' && KINDS.some((each) => takes(each, flag)),
  );
  const implies = (one: Kind, other: Kind): Kind | false =>
    given.some((flag) => takes(one, flag) && !takes(other, flag)) && one;
  const kind =
    KINDS.find((each) => options[each]) ??
    (implies('ranking', 'stats') ||
      implies('stats', 'ranking') ||
      (onTerminal && !options.format && !wantsStats && options.by !== 'all' ? 'ranking' : 'stats'));
  for (const flag of given) {
    if (takes(kind, flag)) continue;
    const home = KINDS.find((each) => takes(each, flag));
    const text = flag[0] === 'by' ? `--by ${options.by}` : flagFor(flag[0]);
    throw new UsageError(`${text} goes with --${home}, and has no meaning for --${kind}`);
  }
  return {
    kind,
    format: options.format ?? (onTerminal ? 'table' : 'csv'),
    question: Object.fromEntries(given),
  };
}
