import type { Command } from 'commander';
import { UsageError } from '../../domain/errors.js';
import { MOST_WAITING } from '../../pipeline/query/question.js';
import type { StatusReply, StatusReport } from '../../pipeline/query/api/status-reply.js';
import { addAppFlags, connectToApp, type AppOptions } from '../shared/connect/app-client.js';
import { addConnectFlags, withPipeline, type ConnectOptions } from '../shared/connect/connect.js';
import { formatOption } from '../shared/operation-flags.js';
import { statusText } from '../shared/output/status.js';
import { wholeNumber } from '../shared/settings-flags.js';
import { print, safeJson } from '../shared/terminal.js';

interface StatusOptions extends AppOptions, ConnectOptions {
  format: 'table' | 'json';
  waiting?: number;
}

const EXAMPLES = `
Examples:
  tipstream status
  tipstream status --waiting 50 --data-dir .tipstream
  tipstream status --format json | jq .summary`;

const WAITING_SHOWN = 5;

async function status(options: StatusOptions): Promise<void> {
  const { waiting, dataDir, url } = options;
  // The app at the usual address may well serve another folder.
  if (dataDir !== undefined && url === undefined && waiting === undefined)
    throw new UsageError(
      `status asks a running app, and not a folder. Start \`tipstream dev --data-dir ${dataDir}\`, and give its address with --url`,
    );
  const app = await connectToApp(options);
  const report = await app.get<StatusReport & Pick<StatusReply, 'settings'>>('status', {
    waiting: waiting === undefined ? WAITING_SHOWN : 0,
  });
  if (waiting) {
    const { readStatus } = await import('../../pipeline/status/status.js');
    const stored = await withPipeline(options, (pipeline) => readStatus(pipeline, { waiting }));
    report.waiting = stored.waiting;
  }
  if (options.format === 'table')
    return print(statusText(report, app.url, report.settings.units, report.settings.tz));
  return print(`${safeJson(report, 2)}\n`);
}

export function define(command: Command): void {
  command
    .summary('show how a running app is doing')
    .description(
      'Shows what a running app has read and what became of it, its watermarks, the lag of each ' +
        'partition, the oldest halves that wait for a partner, and what needs attention.',
    )
    .addOption(formatOption())
    .option(
      '--waiting <count>',
      'list so many waiting halves with their keys, which come from the stores and not from the app',
      wholeNumber(0, MOST_WAITING),
    );
  addConnectFlags(addAppFlags(command)).addHelpText('after', EXAMPLES).action(status);
}
