import { fork, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { DEFAULTS, type Environment } from '../src/adapters/settings.js';
import { startAzurite } from '../scripts/azurite.js';

/** Without the shell's settings, ours or Node's, so that a run is the same everywhere and reaches no one's stores. */
export const plainEnvironment = (): Environment =>
  Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !(name in DEFAULTS) && !name.startsWith('NODE_')),
  );

/** Starts one of the benchmark's own programs, which finds its orders as JSON in its first argument. */
export const forkPart = (name: string, orders: unknown, settings: Environment): ChildProcess =>
  fork(fileURLToPath(new URL(`${name}.js`, import.meta.url)), [JSON.stringify(orders)], {
    env: { ...plainEnvironment(), ...settings },
  });

export function nextMessage<T>(child: ChildProcess): Promise<T> {
  return new Promise((resolve, reject) => {
    const onClose = (): void => reject(new Error(`${child.spawnargs.at(-2)} ended early`));
    child.once('close', onClose).once('message', (message) => {
      child.off('close', onClose);
      resolve(message as T);
    });
  });
}

/** Runs a program that sends one message and ends. */
export async function ask<T>(name: string, orders: unknown, settings: Environment): Promise<T> {
  const child = forkPart(name, orders, settings);
  return (await Promise.all([nextMessage<T>(child), once(child, 'exit')]))[0];
}

export async function withAzurite<T>(work: (settings: Environment, pid: number) => Promise<T>): Promise<T> {
  const azurite = await startAzurite();
  try {
    return await work({ STORAGE_CONNECTION_STRING: azurite.connectionString }, azurite.pid);
  } finally {
    await azurite.stop();
  }
}

export interface Finished {
  stdout: string;
  stderr: string;
  /** From its start to its end. */
  seconds: number;
}

export async function run(
  command: string,
  args: readonly string[],
  env: Environment = {},
): Promise<Finished> {
  const startedMs = performance.now();
  const child = spawn(command, args, {
    env: { ...plainEnvironment(), ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const [stdout, stderr] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  if (child.exitCode !== 0)
    throw new Error(`${[command, ...args].join(' ')} failed:\n${stderr.slice(-3000)}`);
  return { stdout, stderr, seconds: (performance.now() - startedMs) / 1000 };
}

const TICKS_PER_SECOND = 100;

/** The processor time of a running process. Linux only. */
export function cpuSecondsOf(pid: number): number {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  const [user, system] = stat.slice(stat.lastIndexOf(')')).split(' ').slice(12, 14).map(Number);
  return (user + system) / TICKS_PER_SECOND;
}

/** The most memory that a process has had, from the text of its `status`. `maxRSS` would begin at its parent's. */
export const peakMbIn = (status: string): number => Number(/VmHWM:\s*(\d+)/.exec(status)?.[1]) / 1024;

export const peakMbOf = (pid: number): number => peakMbIn(readFileSync(`/proc/${pid}/status`, 'utf8'));
