import type { Boundaries } from '../../../adapters/boundaries/load-boundaries.js';
import type { Environment } from '../../../adapters/settings.js';
import { StoreError, UsageError } from '../../../domain/errors.js';
import type { InputNotes } from '../../../domain/progress/input-notes.js';
import { loadFunctions, type LocalHost } from '../../../local/host.js';
import { checkCanBegin, readManifest } from '../../../pipeline/stored/manifest.js';
import type { Pipeline } from '../../../pipeline/pipeline.js';
import type { Hubs } from '../../../pipeline/ports/hubs.js';
import { noTelemetry } from '../../../pipeline/ports/telemetry.js';
import { pinnedManifest } from '../../../pipeline/stored/results-pin.js';
import { say } from '../../shared/terminal.js';

export interface App {
  host: LocalHost;
  pipeline: Pipeline;
  notes: InputNotes;
  warn: (message: string) => void;
}

const REPEAT_MS = 60_000;

/** An outage makes every batch, partition and tick say the same thing. */
function sparingly(): App['warn'] {
  const saidMs = new Map<string, number>();
  return (message) => {
    for (const [said, atMs] of saidMs) if (Date.now() - atMs > REPEAT_MS) saidMs.delete(said);
    if (saidMs.has(message)) return;
    saidMs.set(message, Date.now());
    say(message);
  };
}

/** Loads the registered functions into this process, which can be done once. No `hubs` means the real ones. */
export async function startApp(
  env: Environment,
  boundaries: Boundaries,
  hubs: Hubs | undefined,
  notes: InputNotes,
  listens: boolean,
): Promise<App> {
  for (const [name, value] of Object.entries(env)) if (value !== undefined) process.env[name] = value;
  const warn = sparingly();
  const { override, runtime } = await import('../../../functions/runtime.js');
  override({ boundaries, hubs, notes, warn, listens, telemetry: noTelemetry });
  const host = await loadFunctions(() => import('../../../functions/index.js'), warn);
  return { host, pipeline: (await runtime()).pipeline, notes, warn };
}

/** Refuses settings that disagree with what is stored, which a trigger would retry for ever. */
export async function checkStored({ pipeline, warn }: App, cellsAreNew: boolean): Promise<void> {
  if (!(await readManifest(pipeline))) checkCanBegin(pipeline);
  // With new cells any results are in the way, whatever their settings.
  const pinned = await (cellsAreNew ? pipeline.pins.readPin() : pinnedManifest(pipeline)).catch(
    (error: unknown) => {
      if (!(error instanceof StoreError)) throw error;
      warn(`The results cannot be reached yet, and records are stored meanwhile: ${error.message}`);
    },
  );
  if (pinned !== undefined && cellsAreNew) {
    throw new UsageError(
      'the Cassandra keyspace holds the results of an earlier run, whose cells this run does not have. ' +
        "Give that run's --data-dir, or another CASSANDRA_KEYSPACE",
    );
  }
}
