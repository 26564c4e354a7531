import { spawn } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';
import { readSettings } from '../../src/adapters/settings.js';
import { openStores } from '../../src/adapters/stores.js';
import { noTelemetry } from '../../src/pipeline/ports/telemetry.js';
import { scratchFolder } from './cli.js';

/** The stores of a data folder: by default a new one, which is removed when the test ends. */
export const folderStores = (folder = scratchFolder()) =>
  openStores(readSettings({ STORAGE_FOLDER: folder }), noTelemetry);

/** Runs a script in another process, with the `cells` of a folder. `lines` gives the whole lines that it has printed. */
export function startWriter(folder, script) {
  const opening = `const { folderStorage } = await import('${pathToFileURL('dist/src/adapters/sqlite/storage.js')}');
    const cells = folderStorage(process.argv[1]).table('tipstreamcells');`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', opening + script, folder], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  let printed = '';
  child.stdout.on('data', (text) => (printed += text));
  return { child, lines: () => printed.split('\n').slice(0, -1) };
}
