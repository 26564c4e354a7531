// Runs tipstream's commands as a user would, each in a process of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { packagePath } from '../src/files/package-root.js';
import type { Environment } from '../src/adapters/settings.js';
import { answerOfCsv, readAllStats, type Answer } from './answers.js';
import { cpuSecondsOf, peakMbIn, peakMbOf, plainEnvironment, run, type Finished } from './processes.js';
import type { Timed } from './race.js';

const TIPSTREAM = packagePath('bin/tipstream.js');

/** Worker threads load this too, and may end before the peak. */
const TELL_USAGE = `data:text/javascript,import { readFileSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => {
    const { user, system } = process.cpuUsage();
    console.error(readFileSync('/proc/self/status', 'utf8'), 'CpuMicroseconds:', user + system);
  });`;

/** Times a command that ends by itself, as a whole process. */
export async function runCommand(...args: string[]): Promise<Timed & Finished> {
  const { stdout, stderr, seconds } = await run(process.execPath, [
    '--import',
    TELL_USAGE,
    TIPSTREAM,
    ...args,
  ]);
  const cpuSeconds = Number(/CpuMicroseconds: (\d+)/.exec(stderr)?.[1]) / 1e6;
  return { name: `tipstream ${args[0]}`, seconds, cpuSeconds, peakMb: peakMbIn(stderr), stdout, stderr };
}

/** Throws unless `replay` counts all the trips. */
export async function runReplay(
  path: string,
  trips: number,
): Promise<Timed & { csv: string; answer: Answer }> {
  const { stdout: csv, stderr, ...timed } = await runCommand('replay', path, '--format', 'csv');
  const counted = /^([\d,]+) (?:synthetic )?trips from/m.exec(stderr)?.[1].replaceAll(',', '');
  if (Number(counted) !== trips) throw new Error(`replay counted ${counted} of ${trips} trips`);
  return { ...timed, answer: answerOfCsv(csv), csv };
}

interface Dev {
  url: string;
  pid: number;
  /** Resolves once it has stored its files and closed every window. */
  caughtUp(): Promise<unknown>;
}

/** Runs `tipstream dev` for as long as `use` takes. */
export async function withDev<T>(
  args: readonly string[],
  env: Environment,
  use: (dev: Dev) => Promise<T>,
): Promise<T> {
  const child = spawn(process.execPath, [TIPSTREAM, 'dev', ...args, '--port', '0'], {
    env: { ...plainEnvironment(), ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const said = text(child.stderr);
  const ended = once(child, 'close');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  async function after(words: string): Promise<string> {
    for (let line = await lines.next(); !line.done; line = await lines.next())
      if (line.value.startsWith(words)) return line.value.slice(words.length).trim();
    throw new Error(`tipstream dev ended before it said "${words}": ${await said}`);
  }
  try {
    return await use({
      url: await after('Listening on'),
      pid: child.pid ?? 0,
      caughtUp: () => after('Caught up'),
    });
  } finally {
    child.kill('SIGINT');
    await ended;
  }
}

/**
 * Times `tipstream dev` from its start until it has caught up. Throws unless `/api/stats` then gives
 * `expectedCsv`. Given `--data-dir` and no file, it checks what another command has stored.
 */
export function runDevExactly(args: readonly string[], expectedCsv: string): Promise<Timed> {
  const startedMs = performance.now();
  return withDev(args, {}, async (dev) => {
    await dev.caughtUp();
    const seconds = (performance.now() - startedMs) / 1000;
    const timed = {
      name: 'tipstream dev',
      seconds,
      cpuSeconds: cpuSecondsOf(dev.pid),
      peakMb: peakMbOf(dev.pid),
    };
    const csv = await readAllStats(dev.url, async (url) => {
      const response = await fetch(url);
      return { page: await response.text(), link: response.headers.get('link') };
    });
    if (csv !== expectedCsv) throw new Error('dev and replay disagree');
    return timed;
  });
}

/** Times `tipstream load` into a new data folder. A `dev` then checks the folder. */
export async function runLoadExactly(path: string, expectedCsv: string): Promise<Timed> {
  const dir = await mkdtemp(join(tmpdir(), 'tipstream-bench-'));
  try {
    const { name, seconds, cpuSeconds, peakMb } = await runCommand('load', path, '--data-dir', dir);
    await runDevExactly(['--data-dir', dir], expectedCsv);
    return { name, seconds, cpuSeconds, peakMb };
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
}
