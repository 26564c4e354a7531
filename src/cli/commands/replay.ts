import type { Command } from 'commander';
import { addInputFlags } from '../shared/input-flags.js';
import { addQuestionFlags } from '../shared/question-flags.js';
import type { ReplayOptions } from './replay/run-replay.js';
import { correctionsOption } from '../shared/revision-flag.js';
import { addSettingsFlags } from '../shared/settings-flags.js';

export function define(command: Command): void {
  command
    .summary('compute the statistics of trip files, at full speed')
    .description(
      'Joins the rides and fares of the files in memory, by the same rules as the running app, and prints ' +
        'the result: a ranking on a terminal, and otherwise a CSV row for each window and neighborhood.',
    )
    .argument('<path...>', 'trip files or folders, or - for standard input')
    .addOption(correctionsOption())
    .option('--summary <file>', 'write what became of every record, as JSON')
    .option('--dead-letters <file>', 'write each record that was not counted, as JSON Lines')
    .option('--report <file>', 'write the dashboard as one HTML file')
    .option('--with-trips', 'put single trips in the report, with no cab or points');
  addInputFlags(addSettingsFlags(addQuestionFlags(command)))
    .addHelpText(
      'after',
      `
Examples:
  tipstream replay trip_data_1.csv trip_fare_1.csv
  tipstream replay yellow_tripdata_2024-01.parquet --window 1d --format csv > days.csv
  tipstream replay trips/ --days fri --hours 18-22 --sort earnings_per_hour
  tipstream replay trips/ --by vendor --sort median_fare
  tipstream replay trips/ --window 1mo --neighborhood Gramercy
  tipstream replay trips/ --neighborhoods boundaries.zip --report map.html`,
    )
    .action(async (paths: string[], options: ReplayOptions) =>
      (await import('./replay/run-replay.js')).runReplay(paths, options),
    );
}
