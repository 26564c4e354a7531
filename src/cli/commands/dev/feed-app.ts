import { setTimeout } from 'node:timers/promises';
import { LATER_DAYS, laterDays } from '../../../../generator/sample/other-days.js';
import { readSettings } from '../../../adapters/settings.js';
import { InputError, StoreError } from '../../../domain/errors.js';
import { POSTED, storedAtMs } from '../../../domain/progress/position.js';
import { enqueuedTimeOf, setSampleUnfinished } from '../../../local/feed-identity.js';
import { feedBatches } from '../../../local/feed.js';
import type { LocalHubs } from '../../../local/local-hubs.js';
import { FileRounds, triggerRounds } from '../../../local/rounds.js';
import { startTimers, type Timers } from '../../../local/timers.js';
import { readLastTick } from '../../../pipeline/stored/last-runs.js';
import { readMarkers } from '../../../pipeline/stored/markers.js';
import { readPositions } from '../../../pipeline/stored/positions.js';
import { readLeftOut } from '../../../pipeline/status/left-out.js';
import { readStatus } from '../../../pipeline/status/status.js';
import { InputWatch } from '../../../replay/input-watch.js';
import { withProgress } from '../../shared/progress.js';
import { Rejections } from '../../shared/rejections.js';
import { sayLeftOut, summaryLine } from '../../shared/summary-line.js';
import { print, say } from '../../shared/terminal.js';
import { loadCorrections } from '../load/corrections.js';
import { asBatches } from './file-batches.js';
import { showFirstResults } from './first-results.js';
import type { DevOptions } from './options.js';
import { loadSampleHistory } from './sample-history.js';
import type { Records, Source } from './source.js';
import type { App } from './start-app.js';

const POLL_MS = 200;

/** Events a second. An hour of the sample then passes in about 15 seconds. */
const WATCHING_RATE = 120;

interface Feeding {
  app: App;
  timers: Timers;
  signal: AbortSignal;
}

async function announceCaughtUp({ pipeline, notes }: App, watch?: InputWatch): Promise<void> {
  const { summary, warnings } = await readStatus(pipeline);
  const hint = watch?.hint.message(summary);
  if (hint) notes.explainJoin(hint, summary);
  sayLeftOut(await readLeftOut(pipeline, summary), summary, hint);
  watch?.warnings().forEach(notes.keeping(say));
  // What was seen in the input explains few matches better than the stores can.
  const told = ['unmatched', ...(hint ? ['few-matches'] : [])];
  for (const { code, message } of warnings) if (!told.includes(code)) say(message);
  await print(`Caught up: ${summaryLine(summary, pipeline.settings.label)}\n`);
}

/** Runs the timer until every window is closed. An outage only makes that take longer. */
async function catchUp({ app, timers, signal }: Feeding, watch?: InputWatch, ended = true): Promise<void> {
  for (;;) {
    await timers.closeWindows();
    try {
      if ((await readMarkers(app.pipeline)).length === 0) {
        app.notes.ended = ended;
        return await announceCaughtUp(app, watch);
      }
    } catch (error) {
      if (!(error instanceof StoreError)) throw error;
      app.warn(`Still trying: ${error.message}`);
    }
    await setTimeout(POLL_MS, undefined, { signal });
  }
}

async function send(
  feeding: Feeding,
  records: Records,
  hubs: LocalHubs,
  options: DevOptions,
): Promise<InputWatch> {
  const { app, timers, signal } = feeding;
  const { pipeline } = app;
  const { paths, roundRecords } = records;
  const isSample = paths.length === 0;
  const rejections = new Rejections('`tipstream dead-letters` lists them all, given a --data-dir.');
  // The sample's broken records are meant, and stand in no file.
  const watch = new InputWatch(
    pipeline.rules,
    ({ record, ...why }) => isSample || rejections.add(record, why),
  );
  const { column, distanceUnit, dateOrder, decimal, rate } = options;
  await setSampleUnfinished(pipeline, isSample);
  const how = isSample ? [] : { column, distanceUnit, dateOrder, decimal };
  const sending = { ...app, hubs, signal, enqueuedMs: await enqueuedTimeOf(pipeline, paths, how) };
  const rounds = isSample ? triggerRounds(sending, watch) : new FileRounds(sending, watch);
  let firstTick: Promise<void> | undefined;
  await withProgress('Streaming', (update) =>
    feedBatches(records.batches, {
      rounds,
      roundRecords,
      rate,
      signal,
      onRound(stored) {
        update(records.progress(stored));
        firstTick ??= timers.closeWindows();
      },
    }),
  );
  rejections.finish();
  if (!watch.readAny) throw new InputError(`No record could be read from ${paths.join(', ')}.`);
  return watch;
}

/** Goes on from the sample's day, slowly enough to watch windows fill and close. */
async function streamLaterDays(
  { app, signal }: Feeding,
  hubs: LocalHubs,
  rate = WATCHING_RATE,
): Promise<void> {
  say(
    `The next ${LATER_DAYS} days now stream at ${rate} events a second, for the map to follow. --rate sets the pace.`,
  );
  const rounds = triggerRounds({
    ...app,
    hubs,
    signal,
    enqueuedMs: await enqueuedTimeOf(app.pipeline, [], []),
  });
  await feedBatches(asBatches(laterDays()), { rounds, roundRecords: () => Infinity, rate, signal });
  hubs.end();
}

/** Hubs and posts never end, so "caught up" is said each time that they fall idle with every window closed. */
async function takeMessages(
  { app, signal }: Feeding,
  source: Source,
  afterEachTick: (() => Promise<void>)[],
): Promise<void> {
  const { pipeline, host, warn } = app;
  await setSampleUnfinished(pipeline, false);
  let delivered = 0;
  let announced: string | undefined;
  afterEachTick.push(async () => {
    const tick = await readLastTick(pipeline);
    const posts = (await readPositions(pipeline)).find(({ partition }) => partition === POSTED);
    const hasRead = posts ?? tick?.watermarks.partitions.some(({ retainedFrom }) => retainedFrom !== null);
    const progress = `${delivered} ${storedAtMs(posts)}`;
    // A post that came after the tick looked is not among what it found idle.
    const isIdle = tick?.watermarks.pipeline === 'idle' && storedAtMs(posts) < tick.atMs;
    if (announced === progress || !isIdle || !hasRead || (await readMarkers(pipeline)).length > 0) return;
    announced = progress;
    await announceCaughtUp(app);
  });
  const settings = readSettings(source.env);
  if (settings.hubSides.length === 0) return;
  const { feedFromEventHubs } = await import('../../../local/event-hubs-feed.js');
  const deliver = (batch: Parameters<typeof host.deliver>[0]): Promise<void> =>
    host.deliver(batch, signal).then(() => void delivered++);
  await feedFromEventHubs({ settings, state: pipeline.state, deliver, signal, warn });
}

/** Starts the timers, and feeds the app. With local hubs it resolves once it has caught up; the timers go on. */
export async function feedApp(
  app: App,
  source: Source,
  hubs: LocalHubs | undefined,
  options: DevOptions,
  signal: AbortSignal,
): Promise<void> {
  let shown = false;
  const afterEachTick = [async (): Promise<void> => void (shown ||= await showFirstResults(app.pipeline))];
  const warn = (message: string): void => void (signal.aborted || app.warn(message));
  const timers = startTimers(app.host, warn, async () => {
    for (const step of afterEachTick) await step();
  });
  signal.addEventListener('abort', () => timers.stop());
  const feeding = { app, timers, signal };
  if (!hubs) return takeMessages(feeding, source, afterEachTick);
  const atOnce = source.goesLive ? { ...options, rate: undefined } : options;
  const watch = source.records && (await send(feeding, source.records, hubs, atOnce));
  hubs.end();
  await loadCorrections(app.pipeline, source.records?.corrections ?? []);
  if (source.records?.paths.length === 0) {
    await timers.closeWindows();
    await loadSampleHistory(app.pipeline, signal);
    await setSampleUnfinished(app.pipeline, false);
  }
  await catchUp(feeding, watch, !source.goesLive);
  if (!source.goesLive) return;
  await streamLaterDays(feeding, hubs, options.rate);
  await catchUp(feeding);
}
