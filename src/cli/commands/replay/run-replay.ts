import { stat } from 'node:fs/promises';
import { setFlagsFromString } from 'node:v8';
import { readSettings, type Settings } from '../../../adapters/settings.js';
import { InputError, UsageError } from '../../../domain/errors.js';
import { InputNotes } from '../../../domain/progress/input-notes.js';
import { parsePeriod } from '../../../domain/time/calendar.js';
import { formatDuration } from '../../../domain/time/time.js';
import { foldTrips, type Folded, type Trips } from '../../../domain/totals/fold.js';
import { SLOTS, widthFor } from '../../../domain/totals/sums.js';
import type { WindowTotals } from '../../../domain/totals/totals.js';
import { widthForCards } from '../../../domain/trip/cards.js';
import { Draft, OWNER_ONLY, replaceFile } from '../../../files/draft.js';
import type { FileKind } from '../../../files/file-kind.js';
import { groupingOf, needsCodes } from '../../../pipeline/query/groups/grouping.js';
import { LISTED_WIDTH } from '../../../pipeline/query/trips/trip-columns.js';
import { displayOf } from '../../../pipeline/stored/conventions.js';
import { FIELDS } from '../../../records/mapping/fields.js';
import { foldedWindows } from '../../../replay/folded-windows.js';
import { readInput } from '../../../replay/read-input.js';
import { Replay } from '../../../replay/replay.js';
import { tableTrips, TripTable } from '../../../replay/trip-table.js';
import { fieldsFor, rowsToKey } from '../../../replay/what-to-read.js';
import { startWorkers, workersFor } from '../../../trip-files/batches/threads.js';
import type { Wanted } from '../../../trip-files/batches/wanted.js';
import { openTrips, type TripFile, type TripInput } from '../../../trip-files/trips.js';
import { chooseBoundaries } from '../../shared/choose-boundaries.js';
import { chooseCalendar } from '../../shared/choose-calendar.js';
import { readOptionsFrom, type InputOptions } from '../../shared/input-flags.js';
import { checkOutputs, type Output } from '../../shared/output-file.js';
import { startProgress } from '../../shared/progress.js';
import type { QuestionOptions } from '../../shared/question-flags.js';
import { Rejections } from '../../shared/rejections.js';
import { requireKeys } from '../../shared/revision-flag.js';
import { settingsFromFlags } from '../../shared/settings-flags.js';
import { sayLeftOut, summaryLine } from '../../shared/summary-line.js';
import { say } from '../../shared/terminal.js';
import { prepareAnswer } from './local-answer.js';

export interface ReplayOptions extends QuestionOptions, InputOptions {
  corrections?: string[];
  summary?: string;
  deadLetters?: string;
  report?: string;
  withTrips?: boolean;
}

const beginning = (name: string, pattern: RegExp): FileKind => ({
  name,
  recognizes: (head) => pattern.test(head.toString()),
});

const SUMMARY = beginning('a summary', /^\{(?=[^]*"trips": *\d)(?=[^]*"rides": *\{)/);
const LETTERS = beginning('a list of dead letters', /^\{(?=.*"version":\d)(?=.*"side":)(?=.*"reason":)/);
const REPORT = beginning('a report', /^<!doctype html>[^]*Content-Security-Policy[^]*tipstream/i);

const outputsOf = ({ summary, deadLetters, report }: ReplayOptions): Output[] => [
  { flag: '--summary', path: summary, kind: SUMMARY },
  { flag: '--dead-letters', path: deadLetters, kind: LETTERS },
  { flag: '--report', path: report, kind: REPORT },
];

/**
 * Node 20 optimizes so much, and so soon, that a run of a second or two loses by it. It also inlines the validator's
 * larger functions, and has no room left for the small ones. Other versions have other flags, and are left alone.
 */
function tuneCompiler(): void {
  if (process.versions.v8.startsWith('11.3.'))
    setFlagsFromString('--interrupt-budget=700000 --max-inlined-bytecode-size=220');
}

async function replayInput(
  input: TripInput,
  settings: Settings,
  options: ReplayOptions,
  paths: string[],
  notes: InputNotes,
): Promise<void> {
  const boundaries = await chooseBoundaries(settings, input, {
    nothingStored: true,
    warn: notes.keeping(say),
  });
  const { locator } = boundaries;
  const calendar = await chooseCalendar({ settings, locator }, input, options.tz);
  const display = displayOf({ settings, locator }, input.conventions);
  const answer = prepareAnswer(options, { ...settings, calendar }, locator.names, display);
  const { windowing, grouping } = answer;
  const reportsTrips = options.report !== undefined && options.withTrips === true;
  const listsTrips = answer.listsTrips || reportsTrips;
  const withDetails = answer.withDetails || options.report !== undefined;
  const slots = options.report === undefined ? answer.slots : SLOTS;
  const inputs = [
    ...paths,
    ...(options.corrections ?? []),
    ...input.files.concat(...input.corrections).map(({ name }) => name),
    settings.boundaries.file ?? '',
  ];
  checkOutputs(outputsOf(options), inputs);
  const letterFile =
    options.deadLetters === undefined ? undefined : new Draft(options.deadLetters, OWNER_ONLY);

  const rejections = new Rejections(
    letterFile ? `${options.deadLetters} has them all.` : '--dead-letters FILE lists them all.',
  );
  const folded: Folded = new Map();
  // A report is by neighborhood, whatever the groups of the answer are.
  const inReport = groupingOf({ vendor: options.vendor, payment: options.payment }, locator.names);
  const reported =
    (grouping ?? inReport) && options.report !== undefined ? new Map<number, WindowTotals>() : folded;
  const how = { withDetails, slots, cardPayments: settings.cardPayments };
  function fold(trips: Trips): void {
    foldTrips(trips, windowing, folded, { ...how, ...grouping });
    if (reported !== folded) foldTrips(trips, windowing, reported, { ...how, ...inReport });
  }
  const listedWidth = listsTrips || needsCodes(options) ? LISTED_WIDTH : 0;
  const width = Math.max(widthFor(slots), widthForCards(settings.cardPayments), listedWidth);
  const unkeyed = new TripTable(width);
  const replay = new Replay(
    { ...settings, locator },
    (letter, { file, line }) => {
      const { side, reason, detail } = letter;
      if (reason === 'malformed' || reason === 'implausible')
        rejections.add({ side, file, line }, { reason, detail });
      letterFile?.write(`${JSON.stringify({ ...letter, file, line })}\n`);
    },
    width,
    (trips) => {
      fold(trips);
      if (listsTrips) unkeyed.append(trips);
    },
  );
  tuneCompiler();
  const progress = startProgress('Reading');
  try {
    const files = input.files.concat(...input.corrections);
    const needsKeyOf = await rowsToKey(files, replay.rules);
    const wantedOf = (file: TripFile): Wanted => {
      const isAlone = file.hasKeys || (files.length === 1 && file.rowsStandAlone);
      const isWhole = !isAlone || letterFile !== undefined;
      const fields = fieldsFor(width, withDetails || listsTrips || file.hasKeys || isWhole);
      return { fields, isWhole, needsKey: needsKeyOf(file) };
    };
    await readInput(replay, input, wantedOf, (fraction) => progress.update(fraction));
    for (const [index, some] of input.corrections.entries()) {
      for (const file of some)
        for await (const batch of file.batches({ fields: FIELDS })) replay.correct(batch, index + 1);
    }
    letterFile?.commit();
  } finally {
    progress.stop();
    letterFile?.discard();
  }

  replay.placeEntries();
  replay.trips.joinRepeatedHours(settings.zone);
  for (const set of replay.trips.sets.values()) fold(set);
  const summary = replay.summarize(folded);
  if (options.summary !== undefined)
    replaceFile(options.summary, `${JSON.stringify(summary, undefined, 2)}\n`);
  rejections.finish();
  if (!replay.watch.readAny) throw new InputError(`No record could be read from ${paths.join(', ')}.`);
  const label = settings.label ?? (replay.watch.synthetic ? 'synthetic' : undefined);
  say(summaryLine(summary, label));
  const leftOut = replay.leftOut(summary);
  const hint = replay.watch.hint.message(summary);
  sayLeftOut(leftOut, summary, hint);
  if (hint) notes.explainJoin(hint, summary);
  replay.watch.warnings().forEach(notes.keeping(say));

  const trips = tableTrips(replay.trips, unkeyed);
  if (options.report !== undefined) {
    const scope = { window: formatDuration(settings.windowSeconds), ...options };
    const { writeReport } = await import('./report.js');
    await writeReport(options.report, {
      source: { ...foldedWindows(reported, windowing, locator.names), label, ...(reportsTrips && { trips }) },
      scope,
      boundaries,
      cardPayments: settings.cardPayments,
      display,
      summary,
      leftOut,
      timeZone: settings.zone.name,
      notes,
      paths,
    });
    say(`Wrote the report to ${options.report}.`);
  }
  // Last, because the process ends as soon as the reader of a pipe does.
  const source = foldedWindows(folded, windowing, grouping?.names ?? locator.names);
  await answer.print({ ...source, isGrouped: true, trips, label });
}

export async function runReplay(paths: string[], options: ReplayOptions): Promise<void> {
  if (options.withTrips && options.report === undefined)
    throw new UsageError('--with-trips goes with --report. To print the trips, give --trips');
  const window = parsePeriod(options.window ?? '') ? '1d' : options.window;
  const settings = readSettings({ ...process.env, ...settingsFromFlags({ ...options, window }) });
  const notes = new InputNotes();
  // A worker starts while the files are opened. The size of a folder is known only after that.
  startWorkers(workersFor((await stat(paths[0]).catch(() => undefined))?.size ?? 0));
  const input = await openTrips(paths, readOptionsFrom(options, notes), options.corrections);
  startWorkers(workersFor(input.files.reduce((sum, { storedBytes }) => sum + storedBytes, 0)));
  try {
    requireKeys(input.corrections.flat(), '--corrections');
    await replayInput(input, settings, options, paths, notes);
  } finally {
    await input.close();
  }
}
