import { appendFileSync, chmodSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, scratchFolder } from '../support/cli.js';
import { smallSample } from '../app/support.js';

test.skipIf(process.platform === 'win32')(
  'only its owner can read a file that holds trips or cabs',
  async () => {
    const files = await smallSample({ trips: 20 });
    appendFileSync(join(files, 'trip_fare_1.csv'), 'a,cut,row\n');
    const cwd = scratchFolder();
    const readByOthers = () =>
      readdirSync(cwd, { recursive: true }).filter((name) => {
        const stats = statSync(join(cwd, name));
        return stats.isFile() && (stats.mode & 0o077) !== 0;
      });
    async function run(...args) {
      const { code, stderr } = await runCli(args, { cwd });
      expect(code, stderr).toBe(0);
    }
    const replay = [
      'replay',
      files,
      '--dead-letters',
      'letters.jsonl',
      '--report',
      'trips.html',
      '--with-trips',
    ];
    await run(...replay);
    await run('load', files, '--data-dir', 'data');
    await run('backup', 'all.jsonl.gz', '--data-dir', 'data');
    await run('export', '--trips', '--coordinates', '--out', 'exports', '--data-dir', 'data');
    expect(readdirSync(cwd).sort()).toEqual([
      'all.jsonl.gz',
      'data',
      'exports',
      'letters.jsonl',
      'trips.html',
    ]);
    expect(readByOthers()).toEqual([]);

    // A file that is replaced does not hand its permissions on.
    for (const name of ['letters.jsonl', 'trips.html']) chmodSync(join(cwd, name), 0o644);
    await run(...replay);
    expect(readByOthers()).toEqual([]);
  },
);
