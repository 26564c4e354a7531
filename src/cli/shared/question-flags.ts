import { Option, type Command } from 'commander';
import { UsageError } from '../../domain/errors.js';
import { spelledWith, type Question } from '../../pipeline/query/question.js';
import type { Format } from './output/rows.js';
import { wholeNumber } from './settings-flags.js';

const KINDS = ['stats', 'ranking', 'profile', 'routes', 'trips', 'unusual'] as const;

export type Kind = (typeof KINDS)[number];

export interface QuestionOptions extends Question, Partial<Record<Kind, boolean>> {
  format?: Format;
}

export interface Choice {
  kind: Kind;
  format: Format;
  question: Question;
}

const EVERYWHERE = ['from', 'to', 'last', 'tz', 'days', 'hours', 'neighborhood', 'limit'] as const;

/** The flags that only some answers take. */
const TAKES: Record<Kind, readonly (keyof Question)[]> = {
  stats: ['window', 'hop', 'state', 'cursor', 'columns'],
  ranking: ['by', 'sort', 'order', 'minRides', 'compare', 'columns'],
  profile: ['by', 'sort', 'order', 'columns'],
  routes: ['by', 'minRides'],
  trips: ['by', 'sort', 'order', 'cursor'],
  unusual: ['cursor'],
};

const KIND_HELP: Record<Kind, string> = {
  stats: 'a row for each window and neighborhood (default when piped)',
  ranking: 'a row for each neighborhood, best first (default on a terminal)',
  profile: 'a row for each hour of the week; on a terminal, a heat map',
  routes: 'the commonest pickup and drop-off pairs',
  trips: 'a row for each counted trip, by pickup time unless --sort names a column',
  unusual: 'the windows whose rides, fares or tips are far from usual',
};

export const flagFor = (parameter: string): string => `--${spelledWith('-', parameter)}`;

/** Adds the flags that `query` and `replay` share. Each has a `--window` of its own. */
export function addQuestionFlags(command: Command): Command {
  const append = (name: string, names: string[] = []): string[] => [...names, name];
  const many = wholeNumber(1, 1_000_000_000);
  for (const kind of KINDS)
    command.addOption(
      new Option(`--${kind}`, KIND_HELP[kind]).conflicts(KINDS.filter((other) => other !== kind)),
    );
  return command
    .addOption(
      new Option('--format <format>', 'table on a terminal, else csv; alone, it gives --stats').choices([
        'table',
        'csv',
        'json',
      ]),
    )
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
    .option('--neighborhood <name>', 'only this neighborhood; repeat it for more', append)
    .option('--hop <length>', 'start a window this often, as in --window 3h --hop 1h')
    .addOption(
      new Option('--by <end>', 'end of a trip to rank by, or to filter routes or trips by').choices([
        'pickup',
        'dropoff',
      ]),
    )
    .option('--columns <measures>', 'the measures to print, such as rides,earnings_per_hour')
    .option(
      '--sort <column>',
      'column to rank by, such as rides or earnings_per_hour (default: card_tip_per_mile, or tip_per_mile if no trip gives that)',
    )
    .addOption(new Option('--order <order>', 'direction of the ranking').choices(['desc', 'asc']))
    .option(
      '--min-rides <count>',
      'leave out neighborhoods or routes with fewer',
      wholeNumber(0, 1_000_000_000),
    )
    .option('--limit <count>', 'the most rows to print (default: all)', many);
}

/** Decides what to print, and refuses a flag that would have no effect on it. `wantsStats` settles it when no flag does. */
export function choose(
  options: QuestionOptions,
  onTerminal: boolean = process.stdout.isTTY,
  wantsStats = false,
): Choice {
  const given = (name: keyof QuestionOptions): boolean => options[name] !== undefined;
  const kind =
    KINDS.find(given) ??
    (['ranking', 'stats'] as const).find((each) =>
      TAKES[each].some((name) => name !== 'columns' && given(name)),
    ) ??
    (onTerminal && !given('format') && !wantsStats ? 'ranking' : 'stats');
  const stray = Object.values(TAKES)
    .flat()
    .find((name) => given(name) && !TAKES[kind].includes(name));
  if (stray) {
    const home = TAKES.stats.includes(stray) ? 'stats' : 'ranking';
    throw new UsageError(`${flagFor(stray)} goes with --${home}, and has no meaning for --${kind}`);
  }
  const question = Object.fromEntries(
    [...EVERYWHERE, ...TAKES[kind]].filter(given).map((name) => [name, options[name]]),
  );
  return { kind, format: options.format ?? (onTerminal ? 'table' : 'csv'), question };
}
