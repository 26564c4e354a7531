import type { TripInput } from '../../../trip-files/trips.js';
import { SAMPLE_DEFAULTS, sampleRecords } from '../../../../generator/sample/sample.js';
import { withCorrections } from '../../../../generator/corrections.js';
import type { Batch } from '../../../records/batch.js';
import type { Boundaries } from '../../../adapters/boundaries/load-boundaries.js';
import { readSettings, type Environment } from '../../../adapters/settings.js';
import { openStores } from '../../../adapters/stores.js';
import { withPauses } from '../../../files/pauses.js';
import { ROUND_EVENTS } from '../../../local/local-hubs.js';
import { MANIFEST_KEY } from '../../../pipeline/stored/manifest.js';
import { noTelemetry } from '../../../pipeline/ports/telemetry.js';
import { hasSyntheticRecord } from '../../../replay/input-watch.js';
import { boundariesFor, chooseBoundaries } from '../../shared/choose-boundaries.js';
import { counted, say } from '../../shared/terminal.js';
import { cellSettingsFor } from './cell-size.js';
import { SAMPLE_CELLS } from './sample-history.js';
import { asBatches, fileBatches } from './file-batches.js';
import { hasPipe, lookAhead, peek } from './look-ahead.js';
import { isSampleUnfinished } from '../../../local/feed-identity.js';
import type { Stores } from '../../../pipeline/ports/parts.js';

/** The records of files or of the sample. */
export interface Records {
  batches: AsyncIterable<Batch>;
  roundRecords: (stored: number) => number;
  /** From 0 to 1, given how many records are stored. */
  progress(stored: number): number;
  /** None for the sample. */
  paths: readonly string[];
  /** They are loaded once the records are stored. */
  corrections?: TripInput['corrections'];
}

export interface Source {
  /** With the boundaries, the label and the size of cells that the input calls for. */
  env: Environment;
  boundaries: Boundaries;
  /** A sentence that says where the events come from. */
  doing: string;
  records?: Records;
  /** Whether the sample's later days follow it, at a pace to watch. */
  goesLive?: boolean;
}

/** The first is short, so that there is something to show at once. */
const sampleRoundRecords = (stored: number): number => (stored === 0 ? 1500 : 4000);

/** What a slow pipe has given is stored this often. */
const PAUSE_MS = 1000;

const SAMPLE_CORRECTIONS = { seed: 1, revised: 0.0005, voided: 0.0005 };

const storesOf = (env: Environment): Promise<Stores> =>
  openStores({ ...readSettings(env), cassandra: undefined }, noTelemetry);

const isEmpty = async (env: Environment): Promise<boolean> =>
  (await (await storesOf(env)).state.get(MANIFEST_KEY)) === undefined;

/**
 * The files if there are any, else the hubs or posts if asked for, else what is stored, else the sample, until it has all been fed.
 * Cells are fitted to files or the sample only in `dev`'s own storage: any other is shared with processes that could not know.
 */
export async function chooseSource(
  given: Environment,
  paths: readonly string[],
  input: TripInput | undefined,
  {
    takesMessages,
    ownStorage,
    keeps,
    warn,
  }: { takesMessages: boolean; ownStorage: boolean; keeps: boolean; warn: typeof say },
): Promise<Source> {
  const settings = readSettings(given);
  const boundaries = await chooseBoundaries(settings, input, { warn });
  const env = {
    ...given,
    NEIGHBORHOOD_FILE: boundariesFor(settings, input).file,
    // A dead letter holds an amount without its sign, on which the bound of an amount depends.
    CURRENCY: settings.conventions?.currency ?? input?.conventions?.currency,
  };
  const synthetic = { ...env, DATA_LABEL: settings.label ?? 'synthetic' };
  const choosesCells = ownStorage && !given.SLICE_INTERVAL?.trim() && !given.SHARD_COUNT?.trim();
  if (input) {
    const piped = hasPipe(input) ? await peek(input) : undefined;
    const fitsCells = choosesCells && !piped && (await isEmpty(env));
    const look = piped ?? (await lookAhead(input));
    return {
      env: {
        ...(hasSyntheticRecord(look.records) ? synthetic : env),
        ...(fitsCells && (await cellSettingsFor(input, env))),
      },
      boundaries,
      doing: `Streaming ${counted(input.files.length, 'file')} into the app.`,
      records: {
        batches: piped ? asBatches(withPauses(piped.all, PAUSE_MS)) : fileBatches(input),
        roundRecords: () => ROUND_EVENTS,
        progress: () => input.progress(),
        paths,
        corrections: input.corrections,
      },
    };
  }
  if (takesMessages) {
    const names = settings.hubSides.map((side) => settings.hubs[side].name);
    const reading = `Reading the ${names.length > 1 ? 'hubs' : 'hub'} ${names.join(' and ')}.`;
    return { env, boundaries, doing: names.length > 0 ? reading : 'Waiting for records.' };
  }
  const goesOn = await isSampleUnfinished(await storesOf(env));
  if (!goesOn && !(await isEmpty(env))) return { env, boundaries, doing: 'Serving what was stored.' };
  const { trips } = SAMPLE_DEFAULTS;
  return {
    env: { ...synthetic, ...(choosesCells && !goesOn && SAMPLE_CELLS) },
    boundaries,
    // What is kept stays as small as the sample, and is the same in every run.
    goesLive: !keeps,
    doing: `Streaming a synthetic day of ${counted(trips, 'trip')} through the functions${goesOn ? ' again, since the last run stopped before its end' : ''}.`,
    records: {
      batches: asBatches(withCorrections([[...sampleRecords()]], SAMPLE_CORRECTIONS, settings.zone)),
      roundRecords: sampleRoundRecords,
      progress: (stored) => stored / (2 * trips),
      paths,
    },
  };
}
