import type { Command } from 'commander';
import { TipstreamError } from '../../domain/errors.js';
import { addConnectFlags, environmentFor, type ConnectOptions } from '../shared/connect/connect.js';
import type { Finding } from './doctor/finding.js';
import { exitSoon } from '../shared/exit-soon.js';
import { counted, print, printable, say } from '../shared/terminal.js';

const MARKS = { ok: 'ok', note: 'note', fault: 'FAULT', skipped: 'skipped' };

function lines({ part, state, text, mend }: Finding): string {
  const first = `${MARKS[state].padEnd(8)}${part.padEnd(12)}${printable(text)}\n`;
  return mend ? `${first}${' '.repeat(20)}To mend: ${printable(mend)}\n` : first;
}

async function doctor(options: ConnectOptions & { json?: boolean }): Promise<void> {
  const { examine } = await import('./doctor/examine.js');
  const target = await environmentFor({ ...options, usesHubs: true });
  say(`Checking the settings from ${target.source}.`);
  const findings = await examine(target.env);
  await print(options.json ? `${JSON.stringify(findings, null, 2)}\n` : findings.map(lines).join(''));
  exitSoon();
  const faults = findings.filter(({ state }) => state === 'fault').length;
  if (faults > 0) throw new TipstreamError(`found ${counted(faults, 'fault')}`);
}

export function define(command: Command): void {
  addConnectFlags(command)
    .summary('check the settings, hubs, storage, Cassandra and boundaries')
    .description(
      'Checks the settings, boundaries, hubs, consumer groups, storage and Cassandra, and that the settings agree with what is stored. ' +
        'Says how to mend each fault, and exits with 1 if there is one. Changes nothing.',
    )
    .option('--json', 'print the findings as JSON')
    .addHelpText('after', '\nExample:\n  docker compose up -d --wait && tipstream doctor')
    .action(doctor);
}
