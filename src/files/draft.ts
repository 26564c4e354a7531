// Every file that tipstream writes goes through a draft beside it, which takes the file's name only once it
// is whole and on disk. A failure or a signal thus leaves the older file as it was.
import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';

/** The permissions of every file that holds trips or cabs. */
export const OWNER_ONLY = 0o600;

const BUFFERED_CHARACTERS = 65_536;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const unfinished = new Set<Draft>();

function discardAll(): void {
  for (const draft of unfinished) draft.discard();
}

/** A program that handles the signal itself ends in its own time. Any other dies of it, as it would have. */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  discardAll();
  process.kill(process.pid, signal);
}

/** Whether a path is a pipe, a device or one of the process's own descriptors, which no file can replace. */
export const isStream = (path: string): boolean =>
  /^\/(dev\/(stdout|stderr|fd\/\d+)|proc\/\w+\/fd\/\d+)$/.test(path) ||
  fs.statSync(path, { throwIfNoEntry: false })?.isFile() === false;

/** The file that a path leads to through any links, whether or not it exists yet. */
export function targetOf(path: string): string {
  if (fs.existsSync(path)) return fs.realpathSync(path);
  const folder = fs.realpathSync(dirname(path));
  const isLink = fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? targetOf(resolve(folder, fs.readlinkSync(path))) : join(folder, basename(path));
}

/** The next contents of a file. The caller must `commit` or `discard` it. */
export class Draft {
  private readonly names: { draft: string; target: string } | undefined;
  private descriptor: number | undefined;
  private held = '';

  /** Unless `mode` is given, the file keeps the permissions that it has. */
  constructor(path: string, mode?: number) {
    if (isStream(path)) {
      this.descriptor = fs.openSync(path, 'a');
      return;
    }
    const target = targetOf(path);
    const existing = fs.statSync(target, { throwIfNoEntry: false });
    if (existing) fs.accessSync(target, fs.constants.W_OK);
    this.names = { draft: join(dirname(target), `.${crypto.randomUUID()}.part`), target };
    this.descriptor = fs.openSync(this.names.draft, 'wx', mode ?? existing?.mode);
    if (existing && mode === undefined) fs.fchmodSync(this.descriptor, existing.mode);
    if (unfinished.add(this).size > 1) return;
    process.on('exit', discardAll);
    for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  }

  write(data: string | Uint8Array): void {
    if (typeof data !== 'string') fs.writeFileSync(this.flush(), data);
    else if ((this.held += data).length >= BUFFERED_CHARACTERS) this.flush();
  }

  commit(): void {
    const descriptor = this.flush();
    if (this.names) fs.fsyncSync(descriptor);
    this.close();
    if (this.names) fs.renameSync(this.names.draft, this.names.target);
    this.discard();
  }

  /** Does nothing after `commit`. */
  discard(): void {
    this.close();
    if (this.names) fs.rmSync(this.names.draft, { force: true });
    if (!unfinished.delete(this) || unfinished.size > 0) return;
    process.off('exit', discardAll);
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }

  private flush(): number {
    if (this.descriptor === undefined) throw new Error('the draft is closed');
    if (this.held !== '') fs.writeFileSync(this.descriptor, this.held);
    this.held = '';
    return this.descriptor;
  }

  private close(): void {
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

/** Replaces a file whole, or not at all. */
export function replaceFile(path: string, data: string | Uint8Array, mode?: number): void {
  const draft = new Draft(path, mode);
  try {
    draft.write(data);
    draft.commit();
  } finally {
    draft.discard();
  }
}
