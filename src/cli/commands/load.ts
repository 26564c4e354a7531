import { Option, type Command } from 'commander';
import { addConnectFlags } from '../shared/connect/connect.js';
import { addInputFlags } from '../shared/input-flags.js';
import { formatOption } from '../shared/operation-flags.js';
import { correctionsOption, revisionOption } from '../shared/revision-flag.js';
import { wholeNumber } from '../shared/settings-flags.js';
import type { LoadOptions } from './load/run-load.js';

const EXAMPLES = `
A --data-dir that is new is made.

Examples:
  tipstream load FOIL2013/ --data-dir history && tipstream dev --data-dir history
  tipstream load --corrections mended_fares.csv
  tipstream load yellow_tripdata_2024-01.parquet --replace --from 2024-01-01 --to 2024-02-01 --yes
  tipstream load --undo 1 --yes`;

export function define(command: Command): void {
  command
    .summary('merge trip files straight into the cells, for a backfill or a repair')
    .description(
      'Merges the records of the files into the cells, with no hub, and publishes their windows. It is safe ' +
        'while the app runs, and can be run again after a failure.',
    )
    .argument('[path...]', 'trip files or folders, or - for standard input')
    .addOption(
      revisionOption('for records that have none; with --replace, for all of them (default there: next)', {
        next: true,
      }),
    )
    .addOption(correctionsOption().conflicts('replace'))
    .addOption(
      new Option('--add', 'load a file though it looks like a new edition, or its trip ids repeat').conflicts(
        'replace',
      ),
    )
    .option('--replace', 'make a range of pickup times say what the files say: void every other trip in it')
    .option('--from <time>', 'the start of that range')
    .option('--to <time>', 'its end, which is not in it')
    .option(
      '--voids <count>',
      'let it void up to this many trips, though it brings far fewer',
      wholeNumber(0, Number.MAX_SAFE_INTEGER),
    )
    .addOption(
      new Option('--undo [number]', 'take back a replacement; with no number, name those that can be')
        .argParser(wholeNumber(1, 999_999_999))
        .conflicts(['replace', 'from', 'to', 'voids', 'add', 'corrections', 'revision']),
    )
    .option('--yes', 'do replace or undo; without this, it only says what would change')
    .addOption(formatOption());
  addInputFlags(addConnectFlags(command))
    .addHelpText('after', EXAMPLES)
    .action(async (paths: string[], options: LoadOptions) => {
      const { runLoad, runUndo } = await import('./load/run-load.js');
      await (options.undo === undefined ? runLoad : runUndo)(paths, options);
    });
}
