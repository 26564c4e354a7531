import type { Command } from 'commander';
import { generate } from '../../../generator/generate.js';
import { requireHub } from '../../adapters/event-hubs/clients.js';
import { withAdvice } from '../../adapters/event-hubs/faults.js';
import { InputError, UsageError } from '../../domain/errors.js';
import { exitSoon } from '../shared/exit-soon.js';
import { addInputFlags } from '../shared/input-flags.js';
import { say } from '../shared/terminal.js';
import { addGenerateFlags, planOf, withVariables, type GenerateOptions } from './generate/flags.js';
import { hubSettings } from './generate/hub-settings.js';
import { openInput } from './generate/input.js';
import { toHubs, toStandardOutput } from './generate/outboxes.js';
import { Tally } from './generate/tally.js';

const EXAMPLES = `
Examples:
  tipstream generate                                 the sample, to the emulator of local.settings.json
  tipstream generate FOIL2013/ --rate 1000           a folder of trip_data_N.zip and trip_fare_N.zip
  tipstream generate trips.csv --speed 1 --shift-to-now --namespace my-taxis
  tipstream generate trips.csv --repeats 5% --delays 5% --broken 1% --dry-run`;

/** npm passes on the Ctrl-C that the terminal has sent here too, so one key press can come twice. */
const SAME_PRESS_MS = 1000;

function stopOnSignals(stop: AbortController): void {
  let firstMs: number | undefined;
  const onSignal = (): void => {
    if (firstMs === undefined) say('Stopping: sending what was read. Press Ctrl-C again to leave at once.');
    firstMs ??= Date.now();
    if (Date.now() - firstMs > SAME_PRESS_MS) process.exit(130);
    stop.abort();
  };
  process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
}

async function runGenerate(paths: string[], flags: GenerateOptions): Promise<void> {
  if (flags.rideDataFilePath !== undefined && paths.length > 0)
    throw new UsageError('give paths or --ride-data-file-path, not both');
  const options = withVariables(flags, process.env);
  const settings = await hubSettings(options, process.env);
  const plan = planOf(options, settings.zone);
  if (!options.dryRun) Object.values(settings.hubs).forEach(requireHub);
  const input = await openInput(paths, options, settings.hubs);
  const stop = new AbortController();
  const tally = new Tally(() => input.progress());
  try {
    const accept = tally.accept.bind(tally);
    const destination = options.dryRun
      ? toStandardOutput(settings, accept)
      : await toHubs(settings, accept, stop);
    stopOnSignals(stop);
    if (options.secondsToRun) setTimeout(() => stop.abort(), options.secondsToRun * 1000).unref();
    if (plan.headStart) say(`The ${plan.headStart.side}s have a head start of ${options.minutesToLead} min.`);
    try {
      const { files } = input;
      const { outboxes } = destination;
      const isLive = files.some(({ storedBytes }) => storedBytes === 0);
      await generate(
        { ...plan, isLive },
        { files, outboxes, onSkip: tally.skip.bind(tally), signal: stop.signal },
      );
    } finally {
      tally.finish(options.dryRun ? 'Printed' : 'Sent');
      await destination.close();
    }
  } catch (error) {
    throw withAdvice(error);
  } finally {
    await input.close();
    exitSoon();
  }
  if (tally.sent.ride + tally.sent.fare === 0 && !stop.signal.aborted)
    throw new InputError('no record could be read');
}

export function define(command: Command): void {
  command
    .summary('send trip files to Event Hubs')
    .description(
      'Sends rides as JSON and fares as CSV to their hubs. Takes the place of the reference generator, and reads its variables.',
    )
    .argument(
      '[paths...]',
      'trip files, archives or folders (default: RIDE_DATA_FILE_PATH, or else the sample)',
    );
  addInputFlags(addGenerateFlags(command)).addHelpText('after', EXAMPLES).action(runGenerate);
}
