import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { startProgress } from '../../src/cli/shared/progress.js';
import { say } from '../../src/cli/shared/terminal.js';
import { runCli, scratchFolder, startCli } from '../support/cli.js';
import { smallSample } from '../app/support.js';

const COMMANDS = readdirSync('src/cli/commands').flatMap((file) => /^(.+)\.ts$/.exec(file)?.[1] ?? []);

test('--help and docs/cli.md list every command, and each has a help of its own', async () => {
  const { code, stdout } = await runCli(['--help']);
  const listed = [...stdout.matchAll(/^ {2}([a-z][a-z-]+) /gm)].map(([, name]) => name);
  expect([code, listed.sort()]).toEqual([0, [...COMMANDS, 'help'].sort()]);
  const documented = readFileSync('docs/cli.md', 'utf8').matchAll(/^\| `([a-z][a-z-]+)[` ]/gm);
  expect([...documented].map(([, name]) => name).sort()).toEqual(COMMANDS.toSorted());
  for (const name of COMMANDS) {
    expect(await runCli([name, '--help'])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(new RegExp(`^Usage: tipstream ${name} `)),
      stderr: '',
    });
  }
});

test.each([
  ['', 2, /Usage: tipstream/],
  ['replya', 2, /Did you mean replay/],
  ['replay', 2, /missing required argument/],
  ['replay . --windw 1h', 2, /Did you mean --window/],
  ['replay . --window 0', 2, /--window \(WINDOW_INTERVAL\): "0" is not/],
  ['replay . --neighborhoods none.zip', 2, /none\.zip does not exist/],
  ['replay . --summary trip_data_1.csv', 2, /--summary: .* one of the files to read/],
  ['replay none.csv', 1, /none\.csv: there is no such file/],
  ['replay words.txt', 1, /words\.txt: it has no column/],
  ['replay broken.jsonl', 1, /No record could be read/],
  ['dev --port 0 broken.jsonl', 1, /No record could be read/],
  ['dev --port 70000', 2, /--port/],
  ['dev --data-dir words.txt', 2, /--data-dir: "words.txt" is not a folder/],
  ['dev . --event-hubs', 2, /--event-hubs takes no files/],
  ['sample words.txt/inside', 2, /is not a folder/],
  ['sample new --trips 0', 2, /--trips/],
])('`tipstream %s` ends with %i, a reason and no stack trace', async (line, code, reason) => {
  const cwd = await smallSample({ trips: 5 });
  writeFileSync(join(cwd, 'words.txt'), 'hello\n');
  writeFileSync(
    join(cwd, 'broken.jsonl'),
    '{"medallion":1,"hackLicense":1,"pickupTime":"never","tripDistanceInMiles":1}\n',
  );
  const result = await runCli(line.split(' ').filter(Boolean), { cwd });
  expect(result).toMatchObject({ code, stderr: expect.stringMatching(reason) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

test.each([
  ['SHARD_COUNT', '0'],
  ['CLOSE_SCHEDULE', '99 * * * * *'],
  ['STORAGE_CONNECTION_STRING', 'AccountName=x'],
])('%s=%s stops dev before it listens', async (setting, value) => {
  expect(await runCli(['dev', '--port', '0'], { env: { [setting]: value } })).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(new RegExp(`^tipstream: ${setting}: .*\n$`, 'm')),
  });
});

describe('replay', () => {
  test('1M is refused, naming 1m and 1mo, as a flag or as a setting', async () => {
    const files = await smallSample({ trips: 5 });
    for (const run of [
      runCli(['replay', files, '--window', '1M']),
      runCli(['replay', files, '--compare', '1M']),
      runCli(['replay', files], { env: { WINDOW_INTERVAL: '1M' } }),
    ])
      expect(await run).toMatchObject({
        code: 2,
        stdout: '',
        stderr: expect.stringMatching(/1m for minutes, or 1mo/),
      });
  });

  test('results go to standard output, and rejected records to their file, with exit code 0', async () => {
    const files = await smallSample({ trips: 2400 });
    const letters = join(scratchFolder(), 'letters.jsonl');
    const { code, stdout, stderr } = await runCli([
      'replay',
      files,
      '--format=json',
      '--dead-letters',
      letters,
    ]);
    expect(code).toBe(0);
    expect(JSON.parse(stdout).reduce((sum, { rides }) => sum + rides, 0)).toBe(2400);
    expect(stderr).toContain('2,400 synthetic trips from');
    const lines = readFileSync(letters, 'utf8').trim().split('\n');
    expect(lines.map((line) => JSON.parse(line))).toEqual(
      expect.arrayContaining([
        expect.objectContaining({
          side: 'fare',
          reason: 'malformed',
          body: expect.stringContaining(',ERR,'),
        }),
        expect.objectContaining({ side: 'ride', reason: 'implausible', line: expect.any(Number) }),
      ]),
    );
  });

  test('a reader that goes away, as `head` does, is no fault', async () => {
    const cli = startCli(['replay', await smallSample(), '--window', '1s']);
    cli.child.stdout.destroy();
    expect(await cli.done).toMatchObject({ code: 0, stderr: expect.not.stringContaining('EPIPE') });
  });
});

describe('the progress bar', () => {
  /** What a second of work, with a message in the middle, writes to standard error. */
  function written(isTTY) {
    let text = '';
    const was = process.stderr.isTTY;
    const write = vi.spyOn(process.stderr, 'write').mockImplementation((more) => Boolean((text += more)));
    vi.useFakeTimers();
    try {
      process.stderr.isTTY = isTTY;
      const progress = startProgress('Reading');
      progress.update(0.1);
      vi.advanceTimersByTime(500);
      progress.update(0.5);
      vi.advanceTimersByTime(500);
      say('A message');
      progress.stop();
    } finally {
      process.stderr.isTTY = was;
      vi.useRealTimers();
      write.mockRestore();
    }
    return text;
  }

  test('shows only on a terminal, and only once the work has lasted', () => {
    expect(written(true)).toMatch(/Reading █{15}░{15} 50%/);
    expect(written(true)).not.toContain('10%');
    expect(written(false)).toBe('A message\n');
  });

  test('never takes the cursor back above a message', () => {
    const save = '\x1b7';
    const restore = '\x1b8';
    const [, after] = written(true).split('A message');
    expect(after.split(restore)[0]).toContain(save);
  });
});
