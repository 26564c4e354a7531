import { statSync } from 'node:fs';
import { Writable } from 'node:stream';
import { pipeline as pipe } from 'node:stream/promises';
import { constants, createGzip, gunzipSync } from 'node:zlib';
import type { Command } from 'commander';
import { isBuiltIn } from '../../adapters/boundaries/built-in.js';
import type { Settings } from '../../adapters/settings.js';
import { TipstreamError, UsageError } from '../../domain/errors.js';
import { ALL_TIME } from '../../domain/time/time.js';
import { OWNER_ONLY, Draft } from '../../files/draft.js';
import type { FileKind } from '../../files/file-kind.js';
import { encodeHead, encodeLine, FORMAT } from '../../pipeline/operations/backup/format.js';
import { backupHead, backupItems } from '../../pipeline/operations/backup/items.js';
import type { Pipeline } from '../../pipeline/pipeline.js';
import { addItem, describeContents, noContents, type Contents } from '../shared/backup-contents.js';
import { withPipeline } from '../shared/connect/connect.js';
import { addOperationFlags, printResult, type OperationOptions } from '../shared/operation-flags.js';
import { checkOutputs } from '../shared/output-file.js';
import { withSliceProgress } from '../shared/slice-progress.js';
import { counted, say } from '../shared/terminal.js';

const EXAMPLES = `
Examples:
  tipstream backup tipstream-$(date +%F).jsonl.gz
  tipstream backup --data-dir .tipstream latest.jsonl.gz --force`;

interface BackupOptions extends OperationOptions {
  force?: boolean;
}

const BACKUP_FILE: FileKind = {
  name: 'a backup',
  recognizes(head) {
    try {
      return gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH }).includes(`{"format":"${FORMAT}"`);
    } catch {
      return false;
    }
  },
};

type Written = Contents & { damagedPages: number };

async function write(pipeline: Pipeline, settings: Settings, out: Writable, path: string): Promise<Written> {
  const { file } = settings.boundaries;
  const head = await backupHead(pipeline, file !== undefined && isBuiltIn(file) ? file : undefined);
  const written = { ...noContents(), damagedPages: 0 };
  const onDamage = ({ message }: Error): void => {
    written.damagedPages++;
    say(`Left out: ${message}.`);
  };
  async function* lines(onProgress: (through: number) => void): AsyncGenerator<string> {
    yield encodeHead(head);
    let items = 0;
    for await (const item of backupItems(pipeline, head, onDamage)) {
      addItem(written, item, path);
      if (item.kind === 'page') onProgress(item.slice);
      items++;
      yield encodeLine(item);
    }
    yield encodeLine({ kind: 'end', items });
  }
  await withSliceProgress('Backing up', pipeline, ALL_TIME, (onProgress) =>
    pipe(lines(onProgress), createGzip({ level: constants.Z_BEST_SPEED }), out),
  );
  return written;
}

async function intoFile<T>(path: string, force: boolean, work: (out: Writable) => Promise<T>): Promise<T> {
  checkOutputs([{ path, kind: BACKUP_FILE }]);
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing?.isFile() === false) throw new UsageError(`${path} cannot be written: it is not a file`);
  if (existing && !force)
    throw new UsageError(`${path} cannot be written: it exists. Add --force to replace it`);
  const draft = new Draft(path, OWNER_ONLY);
  try {
    const result = await work(
      Writable.fromWeb(new WritableStream({ write: (bytes: Uint8Array) => draft.write(bytes) })),
    );
    draft.commit();
    return result;
  } finally {
    draft.discard();
  }
}

async function runBackup(path: string, options: BackupOptions): Promise<void> {
  const into = (out: Writable): Promise<Written> =>
    withPipeline(options, (pipeline, settings) => write(pipeline, settings, out, path));
  let written: Written;
  if (path === '-') {
    if (process.stdout.isTTY) throw new UsageError('a backup is not for a terminal: name a file, or pipe it');
    written = await into(process.stdout);
    say(`Wrote ${describeContents(written)}.`);
  } else {
    written = await intoFile(path, options.force === true, into);
    await printResult(options, { file: path, bytes: statSync(path).size, ...written }, [
      `Wrote ${describeContents(written)} to ${path}.`,
    ]);
  }
  if (written.damagedPages > 0) {
    throw new TipstreamError(
      `the backup lacks ${counted(written.damagedPages, 'page')} that could not be read. Keep the older backups`,
    );
  }
}

export function define(command: Command): void {
  command
    .summary('copy the cells and their manifest to a file')
    .description(
      'Writes the cells, the manifest, the accounting, the dead letters and the totals of pruned windows to ' +
        'one file, for restore. It only reads, so it is safe while the app runs.',
    )
    .argument('<file>', 'the file to write, or - for standard output')
    .option('--force', 'replace an older backup, once the new one is whole');
  addOperationFlags(command, EXAMPLES).action(runBackup);
}
