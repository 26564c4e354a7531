import { existsSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { packagePath } from '../src/files/package-root.js';
import { answerOfRows, type Answer, type Row } from './answers.js';
import { WORK } from './inputs/input.js';
import { run, type Finished } from './processes.js';
import type { Timed } from './race.js';

export interface Answered extends Timed {
  answer: Answer;
}

const PYTHON = join(WORK, 'python', 'bin', 'python');
const peerPath = (name: string): string => packagePath('bench', 'peers', name);

const installed = new Set<string>();

/** Each peer is installed when it is first needed, since Spark and Flink are hundreds of megabytes. */
async function runPython(needs: string, args: string[]): Promise<Finished> {
  if (!existsSync(PYTHON)) await run('python3', ['-m', 'venv', join(WORK, 'python')]);
  if (!installed.has(needs))
    await run(PYTHON, [
      '-m',
      'pip',
      'install',
      '--quiet',
      '--constraint',
      peerPath('requirements.txt'),
      needs,
    ]);
  installed.add(needs);
  return run(PYTHON, args, { PYSPARK_PYTHON: PYTHON, SPARK_LOCAL_IP: '127.0.0.1' });
}

function answered({ stdout }: Finished): Answered {
  const { rows, ...timed } = JSON.parse(stdout.trim().split('\n').at(-1) ?? '') as Timed & { rows: Row[] };
  return { ...timed, answer: answerOfRows(rows) };
}

/** `path` is a folder of FOIL files, or a TLC file. */
export const runDuckDb = async (path: string): Promise<Answered> =>
  answered(await runPython('duckdb', [peerPath('batch_duckdb.py'), path]));

export const writeParquet = (csv: string, parquet: string): Promise<unknown> =>
  runPython('duckdb', [peerPath('write_parquet.py'), csv, parquet]);

export const runSpark = async (
  folder: string,
  window = '1 hour',
  watermark = '3 minutes',
): Promise<Answered> =>
  answered(await runPython('pyspark', [peerPath('stream_spark.py'), folder, window, watermark]));

/** Flink's makers publish its jars on PyPI, which spares the benchmark a Java build. */
export async function runFlink(folder: string, window: 'HOUR' | 'MINUTE' = 'HOUR'): Promise<Answered> {
  const found = await runPython('apache-flink-libraries', [
    '-c',
    'import pyflink; print(pyflink.__path__[0])',
  ]);
  const scratch = await mkdtemp(join(WORK, 'flink-'));
  const options = ['-Xmx4g', `-Djava.io.tmpdir=${scratch}`, '-cp', join(found.stdout.trim(), 'lib', '*')];
  try {
    return answered(await run('java', [...options, peerPath('StreamFlink.java'), folder, scratch, window]));
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
