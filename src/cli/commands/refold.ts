import type { Command } from 'commander';
import { readSettings, type Environment } from '../../adapters/settings.js';
import { SettingError, only } from '../../domain/errors.js';
import { ALL_TIME, formatDuration, formatTime } from '../../domain/time/time.js';
import { storedManifest } from '../../pipeline/operations/guards.js';
import { lastPassed, refold, surveyPlaces, type PlaceSurvey } from '../../pipeline/operations/refold.js';
import { pinnedManifest } from '../../pipeline/stored/results-pin.js';
import { environmentFor, openPipeline } from '../shared/connect/connect.js';
import { addOperationFlags, printResult, type OperationOptions } from '../shared/operation-flags.js';
import { refoldedLines } from '../shared/output/show-refolded.js';
import { BOUNDARY_SETTINGS, settingsFromFlags } from '../shared/settings-flags.js';
import { withSliceProgress } from '../shared/slice-progress.js';
import { loadBoundaries } from '../../adapters/boundaries/load-boundaries.js';
import type { Pipeline } from '../../pipeline/pipeline.js';
import { ensureManifest, readManifest } from '../../pipeline/stored/manifest.js';
import { figure } from '../shared/output/table.js';
import { counted, say } from '../shared/terminal.js';

const EXAMPLES = `
To change the window or the boundaries, refold into new tables, and switch the app to them.
docs/runbook.md has the steps.

Examples:
  tipstream refold --window 15m --keyspace taxi_15m
  tipstream refold --neighborhoods zillow.zip --name-field Name --keyspace zillow
  tipstream refold --window 1d --results-prefix daily --data-dir .tipstream`;

interface RefoldOptions extends OperationOptions {
  keyspace?: string;
  resultsPrefix?: string;
}

/** The setting that names the new results, if the flags name any. */
function newResults({ keyspace, resultsPrefix }: RefoldOptions, env: Environment): Environment {
  const inCassandra = Boolean(env.CASSANDRA_CONTACT_POINTS?.trim());
  const [setting, name] = inCassandra ? ['CASSANDRA_KEYSPACE', keyspace] : ['RESULTS_PREFIX', resultsPrefix];
  if ((inCassandra ? resultsPrefix : keyspace) !== undefined) {
    const [store, flag] = inCassandra ? ['Cassandra', '--keyspace'] : ['Table Storage', '--results-prefix'];
    throw new SettingError(setting, `the results are in ${store}, so new ones are named with ${flag}`);
  }
  return name === undefined ? {} : { [setting]: name };
}

/** The fields and the layer that were named for one file mean nothing in another. */
function withBoundaries(own: Environment, flags: Environment): Environment {
  const isOtherFile = (flags.NEIGHBORHOOD_FILE ?? own.NEIGHBORHOOD_FILE) !== own.NEIGHBORHOOD_FILE;
  const forgotten = isOtherFile ? Object.fromEntries(BOUNDARY_SETTINGS.map((name) => [name, undefined])) : {};
  return { ...own, ...forgotten, ...flags };
}

/** Whether these are version-1 cells of other boundaries, whose names must first be kept by a process that has them. */
const awaitsUpgrade = (pipeline: Pipeline): Promise<boolean> =>
  readManifest(pipeline).then(
    () => false,
    only(SettingError, ({ setting }) => setting === 'NEIGHBORHOOD_FILE'),
  );

/** Says what the boundaries will make of the stored trips, before anything is written. */
async function sayPlaces(pipeline: Pipeline): Promise<PlaceSurvey> {
  const survey = await withSliceProgress('Placing', pipeline, ALL_TIME, (onProgress) =>
    surveyPlaces(pipeline, onProgress),
  );
  const { trips, unknown, byName, unknownByName } = survey;
  say(`Under these boundaries ${figure(unknown)} of ${counted(trips, 'trip')} start in no neighborhood.`);
  if (byName > 0) {
    say(
      `Stored without points, by an earlier release: ${counted(byName, 'trip')}. Of those, ${figure(byName - unknownByName)} ` +
        `go to the neighborhood of the same name, and ${figure(unknownByName)} to Unknown. ` +
        '`tipstream load` of their files places them properly.',
    );
  }
  return survey;
}

/** The query of an address may be a secret. */
const shownSetting = (name: string, value = ''): string =>
  `${name}=${value.replace(/^(https?:[^?]*)\?.*/, '$1?…')}`;

async function runRefold(options: RefoldOptions): Promise<void> {
  const target = await environmentFor({ dataDir: options.dataDir });
  const { source } = target;
  const results = newResults(options, target.env);
  const env = { ...withBoundaries(target.env, settingsFromFlags(options)), ...results };
  const redrawn = BOUNDARY_SETTINGS.filter((name) => env[name] !== target.env[name]);
  if (redrawn.length > 0) {
    // No trip has been placed by new boundaries yet, so a file that only an old pipeline may go on with is refused.
    const settings = readSettings(env);
    await loadBoundaries(settings.boundaries, { settings, warn: () => undefined, nothingStored: true });
  }
  await openPipeline({ env, source }, async (pipeline, { windowSeconds }) => {
    await pinnedManifest(pipeline);
    if (redrawn.length > 0 && (await awaitsUpgrade(pipeline))) {
      const first = Object.fromEntries(BOUNDARY_SETTINGS.map((name) => [name, target.env[name]]));
      const old = { env: { ...env, ...first }, source: `${source}, with the old boundaries` };
      await openPipeline(old, async (before) => (await readManifest(before)) && ensureManifest(before));
    }
    await storedManifest(pipeline);
    const places = redrawn.length > 0 ? await sayPlaces(pipeline) : undefined;
    const passed = await lastPassed(pipeline);
    const windows = await withSliceProgress('Refolding', pipeline, ALL_TIME, (onProgress) =>
      refold(pipeline, passed, onProgress),
    );
    const manifest = await storedManifest(pipeline);
    const prunedBefore = manifest.prunedBefore === null ? null : formatTime(manifest.prunedBefore);
    const window = formatDuration(windowSeconds);
    const settings = [...redrawn, ...Object.keys(results)].map((name) => shownSetting(name, env[name]));
    await printResult(options, { window, windows, prunedBefore, places }, [
      ...refoldedLines(windows),
      prunedBefore && `Time before ${prunedBefore} was pruned, so only the results of then have its totals.`,
      Object.keys(results).length > 0 &&
        `To serve these results, give the app WINDOW_INTERVAL=${window} and ${settings.join(' and ')}. ` +
          'It then finds by itself the records that came meanwhile.',
    ]);
  });
}

export function define(command: Command): void {
  command
    .summary('fold the cells into new results, to change the window or the boundaries')
    .description(
      'Folds every cell into results tables, which it makes if they are new. It changes no cell and no other ' +
        'results, so it is safe while the app runs. Run again, it writes only what has changed.',
    )
    .option('--keyspace <name>', 'the keyspace to fill, when results are in Cassandra')
    .option('--results-prefix <name>', 'the prefix of the tables to fill, when they are in Table Storage');
  addOperationFlags(command, EXAMPLES).action(runRefold);
}
