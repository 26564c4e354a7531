import { Option, type Command } from 'commander';
import { withAdvice } from '../../adapters/event-hubs/faults.js';
import { reread } from '../../adapters/event-hubs/reread.js';
import type { Settings } from '../../adapters/settings.js';
import { TipstreamError, UsageError } from '../../domain/errors.js';
import { SIDES, type Side } from '../../domain/trip/records.js';
import { closeGap } from '../../pipeline/operations/mend-positions.js';
import type { Pipeline } from '../../pipeline/pipeline.js';
import { readLastTick } from '../../pipeline/stored/last-runs.js';
import { gapsOf, readPositions, type Gap } from '../../pipeline/stored/positions.js';
import { addConnectFlags, withPipeline, type ConnectOptions } from '../shared/connect/connect.js';
import { exitSoon } from '../shared/exit-soon.js';
import { figure } from '../shared/output/table.js';
import { wholeNumber } from '../shared/settings-flags.js';
import { counted, print, printable, say } from '../shared/terminal.js';

interface Options extends ConnectOptions {
  side?: Side;
  partition?: string;
  from?: number;
  to?: number;
  consumerGroup?: string;
  closeExpired?: boolean;
}

function namedRange({ side, partition, from, to }: Options): Gap | undefined {
  if (from === undefined && to === undefined) return undefined;
  if (side === undefined || partition === undefined || from === undefined) {
    throw new UsageError('a range needs --side, --partition and --from');
  }
  if (to !== undefined && to < from) throw new UsageError('--to is before --from');
  return { side, partition, from, to: to ?? Infinity };
}

/** All of them, where status lists only the newest. */
async function storedGaps(pipeline: Pipeline, { side, partition }: Options): Promise<Gap[]> {
  const positions = await readPositions(pipeline);
  const gaps = gapsOf(positions, (await readLastTick(pipeline))?.watermarks.partitions ?? []);
  return gaps.filter(
    (gap) => gap.side === (side ?? gap.side) && gap.partition === (partition ?? gap.partition),
  );
}

async function rereadAll(
  pipeline: Pipeline,
  settings: Settings,
  options: Options,
  named?: Gap,
): Promise<void> {
  const gaps = named ? [named] : await storedGaps(pipeline, options);
  const group = options.consumerGroup ?? settings.rereadGroup;
  if (gaps.length === 0) say('There is no gap to read.');
  let lost = 0;
  for (const gap of gaps) {
    const { read, expired, last } = await reread(pipeline, settings, gap, group);
    const range = `${gap.side}s, partition ${printable(gap.partition)}, ${gap.from} to ${gap.to === Infinity ? 'the end' : gap.to}`;
    const beyond = gap.from > last || (gap.to > last && gap.to !== Infinity);
    const outcome = [
      `read ${counted(read, 'event')}`,
      expired > 0 && `the hub no longer retains ${figure(expired)}`,
      beyond && (last < 0 ? 'the partition has had no event' : `the partition ends at ${last}`),
    ];
    await print(`${range}: ${outcome.filter(Boolean).join('; ')}\n`);
    if (!options.closeExpired) lost += expired;
    else if (expired > 0) await closeGap(pipeline, { ...gap, to: gap.from + expired - 1 });
  }
  if (lost > 0) {
    throw new TipstreamError(
      `${counted(lost, 'event')} can no longer be read from the hub. Send those trips again from their source; repeats do no harm. Then add --close-expired`,
    );
  }
}

async function run(options: Options): Promise<void> {
  const named = namedRange(options);
  try {
    await withPipeline({ ...options, usesHubs: true }, (...opened) => rereadAll(...opened, options, named));
  } catch (error) {
    throw withAdvice(error);
  } finally {
    exitSoon();
  }
}

export function define(command: Command): void {
  const sequenceNumber = wholeNumber(0, Number.MAX_SAFE_INTEGER);
  addConnectFlags(command)
    .summary('read skipped events from the hubs again')
    .description(
      'Reads the gaps that status shows, or a range of sequence numbers, from the hubs again and counts them. ' +
        'The timer reads gaps by itself, so this is for an app that is stopped. It is safe while the app runs, and an event that was already counted changes nothing.',
    )
    .addOption(new Option('--side <side>', 'only this hub').choices(SIDES))
    .option('--partition <id>', 'only this partition')
    .option('--from <number>', 'first sequence number of a range to read, gap or not', sequenceNumber)
    .option('--to <number>', 'last one (default: the newest)', sequenceNumber)
    .addOption(
      new Option('--close-expired', 'stop reporting gaps that the hub no longer retains').conflicts('from'),
    )
    .option(
      '--consumer-group <name>',
      'a group that no app is reading (default: REREAD_CONSUMER_GROUP, or $Default)',
    )
    .addHelpText(
      'after',
      '\nExamples:\n  tipstream reread\n  tipstream reread --side fare --partition 3 --from 1200 --to 1299',
    )
    .action(run);
}
