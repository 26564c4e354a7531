import type { Command } from 'commander';
import { TipstreamError, UsageError } from '../../domain/errors.js';
import { formatTime } from '../../domain/time/time.js';
import { verify, type Fault, type Verified } from '../../pipeline/operations/verify.js';
import { withPipeline } from '../shared/connect/connect.js';
import {
  addOperationFlags,
  calendarOf,
  printResult,
  type OperationOptions,
} from '../shared/operation-flags.js';
import { figure } from '../shared/output/table.js';
import { withSliceProgress } from '../shared/slice-progress.js';
import { counted, linesOf, print } from '../shared/terminal.js';
import { spanFlags, type SpanOptions } from '../shared/span-flags.js';

const EXAMPLES = `
Examples:
  tipstream verify
  tipstream verify --from 2013-01-01 --to 2013-01-08 --repair`;

interface VerifyOptions extends OperationOptions, SpanOptions {
  repair?: boolean;
  allowLower?: boolean;
}

const STATES: Record<keyof Verified, string> = {
  agrees: 'as in the cells',
  waiting: 'open or waiting for the timer',
  pruned: 'pruned',
  repaired: 'repaired',
  differs: 'different',
  unreadable: 'unreadable',
};

function summary(verified: Verified): string {
  const states = (Object.keys(STATES) as (keyof Verified)[]).filter((state) => verified[state] > 0);
  if (states.length === 0) return 'No window with a record lies wholly in that range.';
  const total = states.reduce((sum, state) => sum + verified[state], 0);
  return `${counted(total, 'window')}: ${states.map((state) => `${figure(verified[state])} ${STATES[state]}`).join(', ')}.`;
}

function failure({ differs, unreadable }: Verified, { repair }: VerifyOptions): string | undefined {
  if (unreadable > 0) {
    return `${counted(unreadable, 'window')} could not be read. docs/runbook.md#damaged-data has the steps`;
  }
  if (differs === 0) return undefined;
  return repair
    ? `the cells of ${counted(differs, 'window')} were lost, and may lack trips or corrections that the results ` +
        'still have. Bring those back with `tipstream restore`, `reread` or `load`, or add --allow-lower to accept ' +
        'the cells as they are'
    : `the results of ${counted(differs, 'window')} differ from the cells. Add --repair to mend them`;
}

async function runVerify(options: VerifyOptions): Promise<void> {
  if (options.allowLower && !options.repair) throw new UsageError('--allow-lower needs --repair');
  const spanIn = spanFlags(options);
  const faults: object[] = [];
  async function onFault({ start, end, state, why }: Fault): Promise<void> {
    if (options.format !== 'table') {
      faults.push({ windowStart: formatTime(start), windowEnd: formatTime(end), state, why });
      return;
    }
    // Over the progress bar, if both go to the terminal.
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
    await print(linesOf([`${formatTime(start)}  ${state}: ${why}`]));
  }
  const verified = await withPipeline(options, async (pipeline) => {
    const span = spanIn(await calendarOf(pipeline));
    const how = { repair: options.repair === true, neverLower: !options.allowLower, onFault };
    return withSliceProgress('Verifying', pipeline, span, (onProgress) =>
      verify(pipeline, span, { ...how, onProgress }),
    );
  });
  await printResult(options, { windows: verified, faults }, [summary(verified)]);
  const why = failure(verified, options);
  if (why) throw new TipstreamError(why);
}

export function define(command: Command): void {
  command
    .summary('check the results against the cells, and repair them')
    .description(
      'Folds the cells again, and compares each window with its stored totals and its rows in ' +
        'neighborhoodstats. It exits with 1 if a difference remains. It is safe while the app runs.',
    )
    .option('--from <time>', 'only windows that start at or after this date or time')
    .option('--to <time>', 'only windows that end at or before it')
    .option('--repair', 'make the results say what the cells do')
    .option(
      '--allow-lower',
      'accept cells that were lost and refilled, even if they hold less than the results',
    );
  addOperationFlags(command, EXAMPLES).action(runVerify);
}
