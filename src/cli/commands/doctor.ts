import type { Command } from 'commander';
import { TipstreamError } from '../../domain/errors.js';
import { addConnectFlags, environmentFor } from '../shared/connect/connect.js';
import { checkMessage, type DoctorOptions } from './doctor/check-message.js';
import { examine } from './doctor/examine.js';
import type { Finding } from './doctor/finding.js';
import { exitSoon } from '../shared/exit-soon.js';
import { addInputFlags } from '../shared/input-flags.js';
import { counted, print, printable, say } from '../shared/terminal.js';

const MARKS = { ok: 'ok', note: 'note', fault: 'FAULT', skipped: 'skipped' };

function lines({ part, state, text, mend }: Finding): string {
  const first = `${MARKS[state].padEnd(8)}${part.padEnd(12)}${printable(text)}\n`;
  return mend ? `${first}${' '.repeat(20)}To mend: ${printable(mend)}\n` : first;
}

async function doctor(options: DoctorOptions): Promise<void> {
  if (options.message !== undefined) return checkMessage(options.message, options);
  const target = await environmentFor({ ...options, usesHubs: true });
  say(`Checking the settings from ${target.source}.`);
  const findings = await examine(target.env);
  await print(options.json ? `${JSON.stringify(findings, null, 2)}\n` : findings.map(lines).join(''));
  exitSoon();
  const faults = findings.filter(({ state }) => state === 'fault').length;
  if (faults > 0) throw new TipstreamError(`found ${counted(faults, 'fault')}`);
}

export function define(command: Command): void {
  addInputFlags(addConnectFlags(command))
    .summary('check the settings, hubs, stores and boundaries, or a sample message')
    .description(
      'Checks the settings, boundaries, hubs, consumer groups, storage and Cassandra, and that the settings agree with what is stored. ' +
        'Says how to mend each fault, and exits with 1 if there is one. Changes nothing.',
    )
    .option(
      '--message <file>',
      'instead, show what a sample message becomes, and propose the names that it needs; - for standard input',
    )
    .option('--json', 'print the findings as JSON')
    .addHelpText(
      'after',
      '\nExamples:\n  docker compose up -d --wait && tipstream doctor\n  tipstream doctor --message sample.json --neighborhoods districts.geojson',
    )
    .action(doctor);
}
