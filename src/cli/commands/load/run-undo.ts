import { UsageError } from '../../../domain/errors.js';
import { formatTime } from '../../../domain/time/time.js';
import { undoReplacement } from '../../../pipeline/operations/load/undo.js';
import { withPipeline } from '../../shared/connect/connect.js';
import { printResult } from '../../shared/operation-flags.js';
import { counted } from '../../shared/terminal.js';
import type { LoadOptions } from './run-load.js';

export async function runUndo(paths: string[], options: LoadOptions): Promise<void> {
  if (paths.length > 0) throw new UsageError('--undo takes no files: it puts back what was stored');
  const done = options.yes === true;
  const number = options.undo === true ? undefined : options.undo;
  const { range, ...undone } = await withPipeline(options, (pipeline) =>
    undoReplacement(pipeline, number, !done),
  );
  const from = formatTime(range.start);
  const to = formatTime(range.end);
  const what = `replacement ${number}, of ${from} to ${to}: ${counted(undone.restored, 'record')} put back or voided`;
  await printResult(options, { done, from, to, ...undone }, [
    done ? `Undid ${what}.` : `Would undo ${what}. Add --yes to do so.`,
    undone.kept > 0 && `Left alone: ${counted(undone.kept, 'record')} that changed again after it.`,
  ]);
}
