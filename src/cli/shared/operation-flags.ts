import { Option, type Command } from 'commander';
import { UsageError } from '../../domain/errors.js';
import { BOUND_FORMS, parseBound } from '../../domain/time/calendar.js';
import type { EpochSecond } from '../../domain/time/time.js';
import { TimeZone } from '../../domain/time/time-zone.js';
import type { Pipeline } from '../../pipeline/pipeline.js';
import { learnCalendar } from '../../pipeline/stored/results-pin.js';
import { addConnectFlags, type ConnectOptions } from './connect/connect.js';
import { linesOf, print, safeJson } from './terminal.js';

export interface OperationOptions extends ConnectOptions {
  format: 'table' | 'json' | 'jsonl';
}

export const formatOption = (...more: 'jsonl'[]): Option =>
  new Option('--format <format>', 'how to print it').choices(['table', 'json', ...more]).default('table');

/** Adds what ends the help of every operation: `--format`, the flags that name a pipeline, and its examples. */
export const addOperationFlags = (command: Command, examples: string): Command =>
  addConnectFlags(command.addOption(formatOption())).addHelpText('after', examples);

/** A command's result: `value` for scripts, or `lines` for people. */
export const printResult = (
  { format }: OperationOptions,
  value: unknown,
  lines: Parameters<typeof linesOf>[0],
): Promise<void> => print(format === 'table' ? linesOf(lines) : `${safeJson(value, 2)}\n`);

/** Checks a time at once. What it means waits for the pipeline's calendar, which `calendarOf` gives. */
export function timeFlag(flag: string, text: string): (zone: TimeZone) => EpochSecond {
  if (parseBound(text, TimeZone.UTC) !== undefined) return (zone) => parseBound(text, zone) as EpochSecond;
  throw new UsageError(`${flag}: ${JSON.stringify(text)} is not ${BOUND_FORMS}`);
}

export async function calendarOf(pipeline: Pipeline): Promise<TimeZone> {
  await learnCalendar(pipeline);
  return pipeline.windowing.zone;
}
