// Keeps the page in step with the view and the data.
import { drawBoard } from './board.js';
import { Answers } from './data/answers.js';
import { causeOf, getJson, isRefusal, needsKey } from './data/api.js';
import { Loader, type Due } from './data/loader.js';
import { isLive, type Neighborhoods, type Status } from './data/replies.js';
import { calendarOf, loadScene, type Scene } from './data/scene.js';
import { setText } from './dom.js';
import { setBoundaries } from './map/map.js';
import { setDisplay, unitWord } from './measures.js';
import { clearDownloadNote, offerDownloads } from './panels/download.js';
import { freshnessOf, type Freshness } from './panels/freshness.js';
import { drawStatus } from './panels/health.js';
import { askForKey } from './panels/key-form.js';
import { showEmpty, showFreshness, showState } from './panels/page-state.js';
import { MINUTE } from './time/calendar.js';
import { play, playing, stopPlaying } from './time/player.js';
import { ageWords } from './time/words.js';
import { afterPress } from './view/press.js';
import { chosenView, onChange, setView } from './view/view-state.js';
import { sameQuestions } from './view/view.js';

const SLOW_MS = 5000;
const SLOW: Freshness = {
  kind: 'stale',
  text: 'Waiting',
  notice: 'The app is slow to answer. The page is still waiting for it.',
  action: 'Try again',
};

/** Changes whenever a figure can have, and at least every minute in case a change slips by. */
function signatureOf(status: Status): string {
  if (!isLive(status)) return '';
  const { summary, settings, input, openWindows, pendingSpans, unusual, now } = status;
  const minute = Math.floor(Date.parse(now) / MINUTE);
  return JSON.stringify([summary, settings, input.ended, openWindows, pendingSpans, unusual, minute]);
}

/** Why the last load failed, if it did. */
export let fault: unknown;
/** What is on the page. */
let scene: Scene | undefined;
let status: Status | undefined;
/** The state of the data that the scene was loaded from, and when the app last confirmed it. */
let loaded: { signature: string; at: number } | undefined;
/** Why the last choice was taken back. It is shown until the next one. */
let refusal: Freshness | undefined;
let boundaries: { fingerprint: string; names: string[] } | undefined;
let answers = new Answers();
let requested = chosenView;
let slowTimer: number | undefined;

const loader = new Loader(tryLoad);

/** Whether the figures on the page are those of the view. */
const isCurrent = (): boolean => scene !== undefined && sameQuestions(scene.asked, chosenView);

const explain = (error: unknown): string => causeOf(error, status && calendarOf(status));

/** Asks for the status, and for the figures only if it shows that they have changed. */
export const refresh = (): Promise<void> => loader.request({ status: true });

export const redraw = (): Promise<void> => afterPress().then(draw);

onChange(() => {
  if (sameQuestions(requested, chosenView)) return void redraw();
  requested = chosenView;
  refusal = undefined;
  void loader.request({ scene: true });
});

/** A link that the API refused would only be refused again, so it gives way to the default view. */
export function retry(): void {
  refusal = undefined;
  if (isRefusal(fault)) setView({}, 'replace');
  void loader.request({ status: true, scene: true });
}

export async function togglePlay(): Promise<void> {
  if (playing) stopPlaying();
  else if (scene) {
    const played = play(scene, () => loader.request({}));
    draw();
    await played.catch(fail);
  }
  await redraw();
}

/** The scene of the reader's last choice, once it is on the page. */
async function chosenScene(): Promise<Scene> {
  if (!isCurrent()) await loader.request({});
  if (!scene || !isCurrent()) throw fault;
  return scene;
}

function draw(): void {
  if (!scene) return;
  // These two need no answer from the API, so they may be newer than the scene.
  const { search, camera } = chosenView;
  scene = { ...scene, view: { ...scene.view, search, camera } };
  drawBoard(scene);
}

async function tryLoad(due: Due, signal: AbortSignal): Promise<void> {
  // The wait is timed from the first of the loads that cut each other short.
  if (!globalThis.tipstreamReport) slowTimer ??= setTimeout(() => showFreshness(SLOW), SLOW_MS);
  try {
    const show = await load(due, signal).finally(() => {
      if (signal.aborted) return;
      clearTimeout(slowTimer);
      slowTimer = undefined;
    });
    await afterPress();
    if (!signal.aborted) show();
  } catch (error) {
    await afterPress();
    if (signal.aborted) return;
    if (!needsKey(error)) return fail(error);
    scene = loaded = undefined;
    document.body.removeAttribute('aria-busy');
    await askForKey();
    void loader.request({ status: true, scene: true });
  }
}

/** Gives a function that puts what was loaded on the page, all in one step. */
async function load(due: Due, signal: AbortSignal): Promise<() => void> {
  const view = chosenView;
  // An app that has failed may be back with other settings.
  if (due.status || fault || !status) status = await getJson<Status>('status', {}, signal);
  const latest = status;
  setDisplay(latest.settings);
  setText('footer-unit', unitWord());
  const signature = signatureOf(latest);
  const changed = signature !== loaded?.signature;
  const stale = changed || due.scene || fault !== undefined;
  // An answer is kept for as long as it is needed and the data stands still.
  if (stale) answers = new Answers(signal, changed ? undefined : answers.kept);
  const fingerprint = latest.settings.boundariesFingerprint;
  if (fingerprint !== boundaries?.fingerprint) {
    const neighborhoods = await getJson<Neighborhoods>('neighborhoods', {}, signal);
    setBoundaries(neighborhoods);
    boundaries = { fingerprint, names: neighborhoods.features.map(({ properties }) => properties.name) };
  }
  const next = stale ? await loadScene(answers, view, latest, boundaries.names) : scene;
  return () => {
    clearDownloadNote(fault !== undefined);
    fault = undefined;
    loaded = { signature, at: Date.now() };
    drawStatus(latest);
    showFreshness(refusal ?? freshnessOf(latest));
    if (!stale) return;
    scene = next;
    if (scene) draw();
    else showEmpty(latest.input.ended);
  };
}

/** A choice that the API refuses is taken back. One that found the app down is kept, and shown when it returns. */
function fail(error: unknown): void {
  const cause = explain(error);
  stopPlaying();
  if (scene && !isCurrent() && isRefusal(error)) {
    setView(scene.asked, 'replace');
    const notice = `That view cannot be shown, so the one before it stays. ${cause}`;
    refusal = { kind: 'stale', text: 'Error', notice, action: 'Dismiss' };
    return showFreshness(refusal);
  }
  fault = error;
  if (status) drawStatus(status);
  if (!scene || !loaded) {
    const next = isRefusal(error) ? 'Trying again opens the default view.' : 'The page keeps trying.';
    showFreshness({ kind: 'stale', text: 'Error' });
    return showState('error', { headline: 'The figures could not be loaded', dek: `${cause} ${next}` });
  }
  const next = `The page keeps trying${isCurrent() ? '' : ', and will then show what you chose'}.`;
  const notice = `These figures are stale, from ${ageWords(Date.now() - loaded.at)} ago. ${cause} ${next}`;
  showFreshness({ kind: 'stale', text: 'Stale', notice, action: 'Try again' });
  draw();
}

offerDownloads({ shown: chosenScene, refresh, explain });
