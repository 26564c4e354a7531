import type { Command } from 'commander';
import { addOperationFlags } from '../shared/operation-flags.js';
import type { BackupOptions } from './backup/run-backup.js';

const EXAMPLES = `
Examples:
  tipstream backup tipstream-$(date +%F).jsonl.gz
  tipstream backup --data-dir .tipstream latest.jsonl.gz --force`;

export function define(command: Command): void {
  command
    .summary('copy the cells and their manifest to a file')
    .description(
      'Writes the cells, the manifest, the accounting, the dead letters and the totals of pruned windows to ' +
        'one file, for restore. It only reads, so it is safe while the app runs.',
    )
    .argument('<file>', 'the file to write, or - for standard output')
    .option('--force', 'replace an older backup, once the new one is whole');
  addOperationFlags(command, EXAMPLES).action(async (file: string, options: BackupOptions) =>
    (await import('./backup/run-backup.js')).runBackup(file, options),
  );
}
