// The cost of storing follows the pages more than their bytes. So a month of a few trips an hour
// takes less time and room in a few full cells than in the default's many empty ones.
import type { SourceRecord } from '../../../records/source-record.js';
import { SIDES } from '../../../domain/trip/records.js';
import { DAY, formatDuration, type EpochSecond } from '../../../domain/time/time.js';
import { sliceOf } from '../../../pipeline/stored/cells.js';
import type { PipelineSettings } from '../../../pipeline/ports/parts.js';
import { readSettings, type Environment } from '../../../adapters/settings.js';
import { say } from '../../shared/terminal.js';
import type { TripInput } from '../../../trip-files/trips.js';
import { lookAhead } from './look-ahead.js';

export type CellSize = Pick<PipelineSettings, 'sliceSeconds' | 'shards'>;

/** Fewer cells than this take seconds, however empty. One day has 1,152. */
const MANY_CELLS = 2000;
/** New York in 2013 put about 400 in a cell. */
const FEW_TRIPS = 100;
/** Past this many, a cell has more pages than a trigger should have to read. */
const MANY_TRIPS = 1792;
/** A change to a cell has the timer fold every window of its slice. */
const MOST_WINDOWS_IN_SLICE = 144;
/** The choice goes by so many rides, unless the first few of them already fill their cells. */
const RIDES_JUDGED = 40_000;
const RIDES_GLANCED_AT = 4_000;
const SLICES = [DAY, ...[720, 360, 180, 120, 60, 30, 20, 10].map((minutes) => minutes * 60)];

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** The pickups of whichever side has more, since the other's belong to the same trips. */
function pickupsOf(records: readonly SourceRecord[], { zone }: PipelineSettings): EpochSecond[] {
  const [rides, fares] = SIDES.map((side) => records.filter((record) => record.side === side));
  const more = rides.length >= fares.length ? rides : fares;
  return more.flatMap(({ fields }) => zone.parse(fields?.pickupTime ?? '') ?? []);
}

function tripsBySlice(pickups: readonly EpochSecond[], share: number, seconds: number): number[] {
  const counts = new Map<EpochSecond, number>();
  for (const slice of pickups.map((pickup) => sliceOf(pickup, seconds)))
    counts.set(slice, (counts.get(slice) ?? 0) + 1);
  return [...counts.values()].map((count) => count / share);
}

const cellsOf = (pickups: readonly EpochSecond[], share: number, size: CellSize): number =>
  sum(tripsBySlice(pickups, share, size.sliceSeconds).map((trips) => Math.min(trips, size.shards)));

/**
 * Larger cells than those of `settings`, if the input is too thin for these. `records` are the first
 * `share` of it. The rest is taken to fall in the same hours, as it does in a file that is not in order
 * of time: cells that prove too small cost less than cells of many pages.
 */
export function largerCells(
  records: readonly SourceRecord[],
  share: number,
  settings: PipelineSettings,
): CellSize | undefined {
  const pickups = pickupsOf(records, settings);
  const cells = cellsOf(pickups, share, settings);
  if (cells < MANY_CELLS || pickups.length / share >= FEW_TRIPS * cells) return undefined;

  const longest = Math.max(settings.sliceSeconds, settings.windowSeconds * MOST_WINDOWS_IN_SLICE);
  const slices = SLICES.filter((seconds) => seconds <= longest);
  // A cell of more pages is merged into more often, and each merge reads them all.
  const costs = slices.map((seconds) =>
    sum(tripsBySlice(pickups, share, seconds).map((trips) => Math.ceil(trips / MANY_TRIPS) ** 3)),
  );
  return { sliceSeconds: slices[costs.lastIndexOf(Math.min(...costs))], shards: 1 };
}

/** The settings of larger cells, if the input is thin. */
export async function cellSettingsFor(input: TripInput, env: Environment): Promise<Environment> {
  const settings = readSettings(env);
  const glance = await lookAhead(input, RIDES_GLANCED_AT);
  const cells = cellsOf(pickupsOf(glance.records, settings), glance.share, settings);
  if (cells * (RIDES_JUDGED / RIDES_GLANCED_AT) < MANY_CELLS) return {};
  const { records, share } = await lookAhead(input, RIDES_JUDGED);
  const size = largerCells(records, share, settings);
  if (!size) return {};
  const slice = formatDuration(size.sliceSeconds);
  const shards = String(size.shards);
  say(
    `Cells: SLICE_INTERVAL=${slice} and SHARD_COUNT=${shards}, since these trips are thinly spread. Set either to choose for yourself.`,
  );
  return { SLICE_INTERVAL: slice, SHARD_COUNT: shards };
}
