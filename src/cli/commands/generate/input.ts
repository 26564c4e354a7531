import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import type { TripInput } from '../../../trip-files/trips.js';
import type { RecordFile } from '../../../../generator/side-by-side.js';
import { isEmulator } from '../../../adapters/event-hubs/faults.js';
import type { Settings } from '../../../adapters/settings.js';
import { SettingError, UsageError } from '../../../domain/errors.js';
import { SIDES } from '../../../domain/trip/records.js';
import { readOptionsFrom } from '../../shared/input-flags.js';
import { requireKeys } from '../../shared/revision-flag.js';
import { counted, say } from '../../shared/terminal.js';
import type { GenerateOptions } from './flags.js';

export interface Input extends Pick<TripInput, 'progress' | 'close'> {
  files: readonly RecordFile[];
}

const SAMPLE_BATCH = 1000;

async function openSample(revision: string | undefined): Promise<Input> {
  const { SAMPLE_DEFAULTS, sampleRecords } = await import('../../../../generator/sample/sample.js');
  say(
    `No files were named, so this is the sample: ${counted(SAMPLE_DEFAULTS.trips, 'synthetic trip')}, and a few bad rows.`,
  );
  let read = 0;
  function* batches(): Generator<unknown[]> {
    const batch = [];
    for (const record of sampleRecords(SAMPLE_DEFAULTS)) {
      read++;
      if (revision && record.fields) record.fields.revision = revision;
      if (batch.push(record) === SAMPLE_BATCH) yield batch.splice(0);
    }
    yield batch;
  }
  return {
    files: [{ sides: SIDES, records: () => Readable.from(batches(), { highWaterMark: 1 }) }],
    progress: () => read / (2 * SAMPLE_DEFAULTS.trips),
    close: () => Promise.resolve(),
  };
}

/** As the reference does, takes only the folder's `trip_data` and `trip_fare` files, if it has any. */
function foilFiles(folder: string): string[] {
  const stats = statSync(folder, { throwIfNoEntry: false });
  if (!stats) throw new SettingError('RIDE_DATA_FILE_PATH', `there is no folder ${folder}`);
  const names = stats.isDirectory()
    ? readdirSync(folder).filter((name) => /^(?!\.).*trip_(data|fare)/.test(name))
    : [];
  names.sort(new Intl.Collator('en', { numeric: true }).compare);
  return names.length > 0 ? names.map((name) => join(folder, name)) : [folder];
}

/**
 * The paths, or else the reference's folder, or else the sample. A forgotten path must not put
 * made-up trips on real hubs.
 */
export async function openInput(
  given: readonly string[],
  options: GenerateOptions,
  hubs: Settings['hubs'],
): Promise<Input> {
  const { rideDataFilePath, sample, dryRun, revision } = options;
  if (sample && given.length > 0) throw new UsageError('--sample takes no files');
  if (sample) return openSample(revision);
  const paths = given.length === 0 && rideDataFilePath ? foilFiles(rideDataFilePath) : given;
  if (paths.length === 0) {
    if (dryRun || SIDES.every((side) => isEmulator(hubs[side]))) return openSample(revision);
    throw new UsageError(
      'name the trip files, or set RIDE_DATA_FILE_PATH. To send synthetic trips to real hubs, where they are counted like any others, add --sample',
    );
  }
  const { openTrips } = await import('../../../trip-files/trips.js');
  const input = await openTrips(paths, { ...readOptionsFrom(options), revision, isLive: true });
  try {
    if (revision !== undefined) requireKeys(input.files, '--revision');
  } catch (error) {
    await input.close();
    throw error;
  }
  if (input.needsZoneIds) {
    say(
      'These trips have zone ids and no coordinates: the app needs NEIGHBORHOOD_FILE=tlc-zones to place them.',
    );
  }
  const missing = SIDES.find((side) => !input.files.some(({ sides }) => sides.includes(side)));
  if (missing)
    say(`There is no file of ${missing}s, so these records make no trips unless those are sent too.`);
  return input;
}
