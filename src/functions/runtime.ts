import { loadBoundaries, type Boundaries } from '../adapters/boundaries/load-boundaries.js';
import { readSettings, type Settings } from '../adapters/settings.js';
import { openStores } from '../adapters/stores.js';
import { systemClock } from '../adapters/system-clock.js';
import { openTelemetry } from '../adapters/telemetry/open-telemetry.js';
import { openHubs } from '../adapters/event-hubs/hubs.js';
import { InputNotes } from '../domain/progress/input-notes.js';
import { createPipeline, type Pipeline } from '../pipeline/pipeline.js';

export interface Runtime {
  settings: Settings;
  boundaries: Boundaries;
  pipeline: Pipeline;
  notes: InputNotes;
}

/** What a local host puts in the place of the parts that the settings would give. */
export type Overrides = Partial<
  Pick<Pipeline, 'hubs' | 'telemetry' | 'warn'> & Pick<Runtime, 'boundaries' | 'notes'> & { listens: boolean }
>;

/** Read as the app loads, so that a bad setting stops the start. */
export const settings: Settings = readSettings(process.env);

let overrides: Overrides = {};
let opening: Promise<Runtime> | undefined;

/** Takes effect only before the first invocation. */
export function override(parts: Overrides): void {
  overrides = parts;
}

/** Whether a local host lets anyone who reaches it post. It is never so in Azure. */
export const listens = (): boolean => overrides.listens === true;

/** The Functions host takes a line of standard error for a warning only if it has "warn" in it. */
const warnHost = (message: string): void => console.warn(message.replace(/^/gm, 'Warning: '));

async function open(): Promise<Runtime> {
  const warn = overrides.warn ?? warnHost;
  const telemetry = overrides.telemetry ?? openTelemetry(settings, { warn });
  const notes = overrides.notes ?? new InputNotes();
  const boundaries =
    overrides.boundaries ??
    (await loadBoundaries(settings.boundaries, { settings, warn: notes.keeping(warn) }));
  const pipeline = createPipeline({
    ...(await openStores(settings, telemetry)),
    settings,
    locator: boundaries.locator,
    hubs: overrides.hubs ?? openHubs(settings),
    telemetry,
    clock: systemClock,
    warn,
  });
  return { settings, boundaries, pipeline, notes };
}

/** The process's one runtime. A failed opening is tried again by the next invocation. */
export function runtime(): Promise<Runtime> {
  opening ??= open().catch((error: unknown) => {
    opening = undefined;
    throw error;
  });
  return opening;
}

export async function closeRuntime(): Promise<void> {
  const pipeline = (await opening?.catch(() => undefined))?.pipeline;
  opening = undefined;
  await Promise.allSettled([pipeline?.results.close(), pipeline?.hubs.close(), pipeline?.telemetry.close()]);
}

/** Runs the work of a trigger, a post or the timer. Its metrics are sent whether it fails or not. */
export async function invoke<T>(work: (pipeline: Pipeline) => Promise<T>): Promise<T> {
  const { pipeline } = await runtime();
  try {
    return await work(pipeline);
  } finally {
    await pipeline.telemetry.flush();
  }
}
