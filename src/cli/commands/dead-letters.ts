import { InvalidArgumentError, Option, type Command } from 'commander';
import { DEAD_LETTER_REASONS } from '../../domain/dead-letters/dead-letter.js';
import { UsageError } from '../../domain/errors.js';
import { splitLine } from '../../domain/messages/csv.js';
import { canonical } from '../../domain/trip/trip-key.js';
import { SIDES } from '../../domain/trip/records.js';
import { addConnectFlags } from '../shared/connect/connect.js';
import { addInputFlags } from '../shared/input-flags.js';
import { formatOption } from '../shared/operation-flags.js';
import { removeLetters, submitLetters } from './dead-letters/change-letters.js';
import { count, list, show, type LetterOptions } from './dead-letters/read-letters.js';
import { wholeNumber } from '../shared/settings-flags.js';

const EXAMPLES = `
Examples:
  tipstream dead-letters count
  tipstream dead-letters --reason malformed --side fare
  tipstream dead-letters remove --cab 2013000001 --yes
  tipstream dead-letters submit --all --column tip=payment.gratuity
  tipstream dead-letters show ID --body > fare.csv
  tipstream dead-letters submit ID --body fare.csv
  tipstream dead-letters list --format jsonl | jq -c '.body |= sub("N/A"; "0")' | tipstream dead-letters submit --edited -`;

function cabOf(text: string): string[] {
  const parts = splitLine(text, ',')?.map(canonical) ?? [];
  if (parts.length >= 1 && parts.length <= 3 && !parts.slice(0, 2).includes('')) return parts;
  throw new InvalidArgumentError('It must be MEDALLION, or MEDALLION,LICENSE, or MEDALLION,LICENSE,VENDOR.');
}

const addFilters = (command: Command): Command =>
  command
    .addOption(new Option('--reason <reason>', 'only letters with this reason').choices(DEAD_LETTER_REASONS))
    .addOption(new Option('--side <side>', 'only letters of rides, or of fares').choices(SIDES))
    .option(
      '--cab <medallion>',
      'only letters of this cab; a hack license and a vendor may follow, after commas',
      cabOf,
    );

export function define(command: Command): void {
  command
    .summary('list, count, show, submit again or remove rejected records')
    .description(
      'Works on the records that were set aside instead of counted. With no command, it lists them.',
    )
    .configureHelp({ showGlobalOptions: true })
    .addHelpText('after', EXAMPLES);
  // On the parent, so that they may stand before the command as well as after it.
  addConnectFlags(command).hook('preAction', (_, called) => {
    for (const [name, value] of Object.entries(command.opts())) called.setOptionValue(name, value);
  });

  addFilters(command.command('list', { isDefault: true }))
    .description('list the letters, by reason and side; as JSON, with their bodies')
    .option('--limit <count>', 'the most to list (default: 100 in a table, else all)', wholeNumber(1, 1e9))
    .addOption(formatOption('jsonl'))
    .allowExcessArguments()
    .action((options: LetterOptions, { args }: Command) => {
      if (args.length === 0) return list(options);
      const names = command.commands.map((each) => each.name()).join(', ');
      throw new UsageError(`${JSON.stringify(args[0])} is out of place: begin with one of ${names}`);
    });

  addFilters(command.command('count'))
    .description('count the letters by reason and side')
    .addOption(formatOption())
    .action(count);

  command
    .command('show')
    .description('show one letter')
    .argument('<id>', 'as list prints it')
    .addOption(
      new Option('--body', 'only the body: its exact bytes, unless to a terminal').conflicts('format'),
    )
    .addOption(formatOption())
    .action(show);

  addInputFlags(addFilters(command.command('submit')))
    .summary('count letters after a fix')
    .description(
      'Validates letters again, as they are or with edited bodies. One that is accepted is counted like any ' +
        'event, and removed. One that is not is kept as it was. It exits with 1 if none is accepted.',
    )
    .argument('[id...]', 'as list prints them')
    .option('--all', 'every letter')
    .option('--body <file>', 'the mended message for one letter, or - for standard input')
    .option('--edited <file>', 'lines of `list --format jsonl` with mended bodies, or - for standard input')
    .addOption(
      new Option('--revision <next>', 'make records with no revision stand over what is stored').choices([
        'next',
      ]),
    )
    .option('--dry-run', 'only say what would be accepted')
    .addOption(formatOption())
    .action(submitLetters);

  addFilters(command.command('remove'))
    .description('delete letters that will not be mended; status still counts their records as rejected')
    .argument('[id...]', 'as list prints them')
    .option('--all', 'every letter')
    .option('--yes', 'do it; without this, it only says how many')
    .addOption(formatOption())
    .action(removeLetters);
}
