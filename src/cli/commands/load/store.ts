// Writes staged files to the cells, unless that would most likely be a mistake.
import { noteFiles } from '../../shared/choose-calendar.js';
import { UsageError } from '../../../domain/errors.js';
import { formatTime, type Span } from '../../../domain/time/time.js';
import { SIDES } from '../../../domain/trip/records.js';
import { countReusedIds } from '../../../pipeline/ingest/earlier-trips.js';
import { load } from '../../../pipeline/operations/load/load.js';
import { broughtBy, planReplace, replace, voidsTooMany } from '../../../pipeline/operations/load/replace.js';
import { findRepublished, whileLoading } from '../../../pipeline/operations/load/republished.js';
import type { Pipeline } from '../../../pipeline/pipeline.js';
import type { Staging } from '../../../replay/staging.js';
import type { TripInput } from '../../../trip-files/trips.js';
import { figure } from '../../shared/output/table.js';
import { withProgress } from '../../shared/progress.js';
import { givenRevision } from '../../shared/revision-flag.js';
import { counted } from '../../shared/terminal.js';
import { readReport, type LoadReport } from './show-load.js';

interface Job {
  pipeline: Pipeline;
  staged: Staging;
  input: TripInput;
  /** It is called before the first write, so that a new folder keeps its settings even if the load is killed. */
  keepSettings: () => void;
}

async function refuseRepublished({ pipeline, staged, input }: Job): Promise<void> {
  const names = input.files.filter(({ hasKeys }) => !hasKeys).map(({ name }) => name);
  const keyless = new Set(names.map((name) => staged.files.indexOf(name)).filter((file) => file >= 0));
  const found = await withProgress('Comparing', (update) =>
    findRepublished(pipeline, staged, keyless, update),
  );
  if (!found) return;
  const { start, end } = staged.months[found.file];
  throw new UsageError(
    `${staged.files[found.file]} looks like a new edition of a file that was loaded before: of its rows, ` +
      `${figure(found.stored)} are stored and ${figure(found.added)} not. It has no medallions, so each changed ` +
      'row would count twice. Nothing was changed. To put it in place of the old one, give --replace with the ' +
      `time that it covers, as in --replace --from ${formatTime(start)} --to ${formatTime(end)}. If those rows ` +
      'are further trips, give --add',
  );
}

async function refuseReusedIds(pipeline: Pipeline, staged: Staging): Promise<void> {
  const reused = staged.hasIds ? await countReusedIds(pipeline, staged.batches()) : 0;
  if (reused === 0) return;
  throw new UsageError(
    `the trip ids of ${counted(reused, 'ride')} have come with another pickup too. The id alone is now the key, ` +
      "so those trips would take each other's place. Nothing was changed. If the ids repeat, give --column " +
      'medallion=trip_id --column license=trip_id, with --replace for a file that was loaded before. If the ' +
      'trips have moved, give --revision next, or --add to let the later pickup stand',
  );
}

export async function storeLoad(
  job: Job,
  options: { revision?: string; add?: boolean },
): Promise<LoadReport> {
  const { pipeline, staged } = job;
  const given =
    options.revision === undefined ? undefined : givenRevision(options.revision, pipeline.settings.zone);
  if (!options.add) await refuseRepublished(job);
  if (!options.add && given === undefined) await refuseReusedIds(pipeline, staged);
  job.keepSettings();
  await noteFiles(pipeline, job.input);
  const loaded = await withProgress('Loading', (update) =>
    whileLoading(pipeline, staged, () => load(pipeline, staged, update, { asEdits: given === 'next' })),
  );
  return { done: true, ...readReport(staged, given), ...loaded };
}

export async function storeReplacement(
  { pipeline, staged, input, keepSettings }: Job,
  range: Span,
  options: { revision?: string; voids?: number; yes?: boolean },
): Promise<LoadReport> {
  const revision = givenRevision(options.revision ?? 'next', pipeline.settings.zone);
  const sides = SIDES.filter((side) => input.files.some((file) => file.sides.includes(side)));
  const replacement = { staged, range, revision, sides };
  const trips = await withProgress('Comparing', (update) => planReplace(pipeline, replacement, update));
  const plan = {
    ...readReport(staged, revision),
    from: formatTime(range.start),
    to: formatTime(range.end),
    trips,
  };
  if (!options.yes) return { done: false, ...plan };
  if (voidsTooMany(trips) && trips.voided > (options.voids ?? 0)) {
    const { outside } = staged.tallies[sides[0]];
    throw new UsageError(
      `this would void ${counted(trips.voided, 'trip')} from ${plan.from} to ${plan.to}, and the files bring ` +
        `${figure(broughtBy(trips))} for that time${outside > 0 ? ` and ${figure(outside)} for another` : ''}. ` +
        `Nothing was changed. Check the files and the range. If they are right, add --voids ${trips.voided}`,
    );
  }
  keepSettings();
  await noteFiles(pipeline, input);
  const loaded = await withProgress('Loading', (update) => replace(pipeline, replacement, update));
  return { done: true, ...plan, ...loaded };
}
