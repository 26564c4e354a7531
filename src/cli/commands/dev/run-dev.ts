import { once } from 'node:events';
import { resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { openTrips } from '../../../trip-files/trips.js';
import { readSettings } from '../../../adapters/settings.js';
import { UsageError } from '../../../domain/errors.js';
import { InputNotes } from '../../../domain/progress/input-notes.js';
import { remember } from '../../../local/data-folder/data-dir.js';
import { serve } from '../../../local/http-server.js';
import { LocalHubs } from '../../../local/local-hubs.js';
import { EVENTS_PATH } from '../../../pipeline/query/api/route-names.js';
import { noteFiles } from '../../shared/choose-calendar.js';
import { exitSoon } from '../../shared/exit-soon.js';
import { inputArguments } from '../../shared/input-arguments.js';
import { readOptionsFrom } from '../../shared/input-flags.js';
import { requireKeys } from '../../shared/revision-flag.js';
import { print, say } from '../../shared/terminal.js';
import { devEnvironment } from './environment.js';
import { feedApp } from './feed-app.js';
import type { DevOptions } from './options.js';
import { chooseSource } from './source.js';
import { checkStored, startApp } from './start-app.js';

type Cleanup = () => Promise<unknown> | void;

const PATIENCE_MS = 2000;

/** For closing what may never answer, as a silent server or pipe does not. Nothing stored depends on it. */
const briefly =
  (cleanup: Cleanup): Cleanup =>
  () =>
    Promise.race([cleanup(), setTimeout(PATIENCE_MS)]);

async function run(
  paths: string[],
  options: DevOptions,
  stop: AbortController,
  cleanups: Cleanup[],
): Promise<void> {
  if (options.eventHubs && paths.length > 0) {
    throw new UsageError('--event-hubs takes no files; `tipstream generate` sends files to the hubs');
  }
  if (options.listen && paths.length > 0)
    throw new UsageError('--listen takes no files; post them, or `tipstream load` them into its --data-dir');
  const listens = options.listen === true;
  const takesMessages = listens || options.eventHubs === true;
  if (options.corrections && paths.length === 0) {
    throw new UsageError(
      '--corrections needs the files that it corrects. For stored trips, run `tipstream load --corrections FILE`',
    );
  }
  const env = await devEnvironment(options);
  const ownStorage = readSettings(env).storage.folder !== undefined;
  const inMemory = ownStorage && options.dataDir === undefined;
  const notes = new InputNotes();
  // Other commands find any storage but `dev`'s own by the settings that name it.
  if (ownStorage) {
    notes.local = {
      files: paths.length > 0,
      arguments: takesMessages
        ? [options.eventHubs ? '--event-hubs' : '--listen']
        : inputArguments(paths, 'anywhere'),
      dataDir: options.dataDir === undefined ? null : resolve(options.dataDir),
    };
  }
  const input =
    paths.length > 0
      ? await openTrips(
          paths,
          { ...readOptionsFrom({ units: env.UNITS, ...options }, notes), isLive: true },
          options.corrections,
        )
      : undefined;
  cleanups.push(briefly(() => input?.close()));
  requireKeys(input?.corrections.flat() ?? [], '--corrections');

  const source = await chooseSource(env, paths, input, {
    takesMessages,
    ownStorage,
    keeps: !inMemory,
    warn: notes.keeping(say),
  });
  const hubs = takesMessages ? undefined : new LocalHubs(readSettings(source.env).shards);
  const app = await startApp(source.env, source.boundaries, hubs, notes, listens);
  cleanups.push(briefly(() => app.host.runHooks('appTerminate')));
  await checkStored(app, inMemory);
  if (options.dataDir !== undefined) remember(options.dataDir, source.env);
  await noteFiles(app.pipeline, input);

  const server = await serve(app.host, options.port);
  cleanups.push(() => server.close());
  await print(`Listening on ${server.url}\n`);
  if (listens) {
    const keeping = inMemory ? ' They are kept only in memory, since there is no --data-dir.' : '';
    say(`Post records to ${server.url}${EVENTS_PATH}.${keeping}`);
  }
  say(`${source.doing} The map is at that address, and the API under /api/. Ctrl-C stops.`);
  await feedApp(app, source, hubs, options, stop.signal);
}

/** Runs until a signal comes, or until something fails that waiting cannot mend. */
export async function runDev(paths: string[], options: DevOptions): Promise<void> {
  const stop = new AbortController();
  const stopped = once(stop.signal, 'abort');
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.on(signal, () => stop.abort('signal'));
  const cleanups: Cleanup[] = [];
  try {
    await Promise.race([run(paths, options, stop, cleanups).then(() => stopped), stopped]);
  } finally {
    stop.abort('done');
    try {
      for (const cleanup of cleanups.toReversed()) await cleanup();
    } finally {
      exitSoon();
    }
  }
}
