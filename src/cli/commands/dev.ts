import { Option, type Command } from 'commander';
import type { DevOptions } from './dev/options.js';
import { addInputFlags } from '../shared/input-flags.js';
import { correctionsOption } from '../shared/revision-flag.js';
import { addSettingsFlags, WEBHOOK_FLAGS, wholeNumber } from '../shared/settings-flags.js';

export function define(command: Command): void {
  command
    .summary('run the whole app on this machine, with its dashboard')
    .description(
      'Runs the registered functions in this process, streams the files into their storage, and serves the API and the dashboard ' +
        'on 127.0.0.1 until Ctrl-C. With no file and nothing stored, it feeds them a synthetic sample, ' +
        'and without --data-dir goes on streaming its next days. ' +
        'Settings in the environment apply: CASSANDRA_CONTACT_POINTS puts the results in Cassandra.',
    )
    .argument('[path...]', 'trip files or folders, or - for standard input')
    .addOption(correctionsOption())
    .option(
      '--port <number>',
      'port to listen on; 0 picks one (default: 7071 if it is free)',
      wholeNumber(0, 65_535),
    )
    .option('--data-dir <dir>', 'keep what is stored, and its settings, in this folder (default: in memory)')
    .option(
      '--rate <events>',
      'events a second, to watch windows fill (default: no limit; 120 for the days after the sample)',
      wholeNumber(1, 10_000_000),
    )
    .addOption(
      new Option('--listen', 'start with no input, and take records by POST /api/events').conflicts('rate'),
    )
    .addOption(
      new Option(
        '--event-hubs',
        'read the hubs that RIDE_EVENT_HUB and, if it is set, FARE_EVENT_HUB name',
      ).conflicts('rate'),
    );
  addSettingsFlags(command, WEBHOOK_FLAGS);
  addInputFlags(addSettingsFlags(command))
    .addHelpText(
      'after',
      `
Examples:
  tipstream dev
  tipstream dev --rate 200
  tipstream dev trip_data_1.csv trip_fare_1.csv --window 15m --data-dir .tipstream
  tipstream dev --listen --data-dir fleet --neighborhoods districts.geojson --column trip_id=booking
  tipstream dev --event-hubs`,
    )
    .action(async (paths: string[], options: DevOptions) =>
      (await import('./dev/run-dev.js')).runDev(paths, options),
    );
}
