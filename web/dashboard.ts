import { Board } from './board.js';
import { KeyNeeded, getJson } from './data/api.js';
import { Loader, type Due } from './data/loader.js';
import { isLive, type Neighborhoods, type Status } from './data/replies.js';
import { Scenes, calendarOf, type Scene } from './data/scene.js';
import { setText } from './dom.js';
import { setDisplay, unitWord } from './measures.js';
import { Downloads } from './panels/download.js';
import {
  causeOf,
  isRefusal,
  refusalNotice,
  showFailedLoad,
  showFailedStart,
  showSlow,
} from './panels/faults.js';
import { freshnessOf, type Freshness } from './panels/freshness.js';
import { drawStatus } from './panels/health.js';
import { askForKey } from './panels/key-form.js';
import { drawLeftOut } from './panels/left-out.js';
import { showEmpty, showFreshness } from './panels/page-state.js';
import { MINUTE } from './time/calendar.js';
import { Player } from './time/player.js';
import { afterPress } from './view/press.js';
import type { ViewState } from './view/view-state.js';
import { sameQuestions } from './view/view.js';

const SLOW_MS = 5000;

/** Changes whenever a figure can have, and at least every minute in case a change slips by. */
function signatureOf(status: Status): string {
  if (!isLive(status)) return '';
  const { summary, settings, input, openWindows, pendingSpans, unusual, now } = status;
  const minute = Math.floor(Date.parse(now) / MINUTE);
  return JSON.stringify([summary, settings, input.ended, openWindows, pendingSpans, unusual, minute]);
}

/** Keeps the page in step with the view and the data. */
export class Dashboard {
  /** Why the last load failed, if it did. */
  fault: unknown;
  /** What is on the page. */
  private scene: Scene | undefined;
  private status: Status | undefined;
  /** The state of the data that the scene was loaded from, and when the app last confirmed it. */
  private loaded: { signature: string; at: number } | undefined;
  /** Why the last choice was taken back. It is shown until the next one. */
  private refusal: Freshness | undefined;
  private boundaries: string | undefined;
  private slowTimer: number | undefined;
  private readonly scenes = new Scenes();
  private readonly loader = new Loader((due, signal) => this.tryLoad(due, signal));
  private readonly player: Player;
  private readonly board: Board;
  private readonly downloads = new Downloads({
    shown: () => this.chosenScene(),
    refresh: () => this.poll(),
    causeOf: (error) => this.causeOf(error),
  });

  constructor(private readonly state: ViewState) {
    this.player = new Player(state, () => this.loader.request({}));
    this.board = new Board(state);
    let requested = state.view;
    state.onChange(() => {
      if (sameQuestions(requested, state.view)) return void this.redraw();
      requested = state.view;
      this.refusal = undefined;
      void this.loader.request({ scene: true });
    });
  }

  /** Asks for the status, and for the figures only if it shows that they have changed. */
  poll(): Promise<void> {
    return this.loader.request({ status: true });
  }

  /** A link that the API refused would only be refused again, so it gives way to the default view. */
  retry(): void {
    this.refusal = undefined;
    if (isRefusal(this.fault)) this.state.restore({});
    void this.loader.request({ status: true, scene: true });
  }

  async redraw(): Promise<void> {
    await afterPress();
    this.draw();
  }

  async togglePlay(): Promise<void> {
    if (this.player.playing) this.player.stop();
    else if (this.scene) {
      const playing = this.player.play(this.scene);
      this.draw();
      await playing.catch((error: unknown) => this.fail(error));
    }
    await this.redraw();
  }

  /** Whether the figures on the page are those of the view. */
  private get isCurrent(): boolean {
    return this.scene !== undefined && sameQuestions(this.scene.asked, this.state.view);
  }

  /** The scene of the reader's last choice, once it is on the page. */
  private async chosenScene(): Promise<Scene> {
    if (!this.isCurrent) await this.loader.request({});
    if (!this.scene || !this.isCurrent) throw this.fault;
    return this.scene;
  }

  private draw(): void {
    if (!this.scene) return;
    // These two need no answer from the API, so they may be newer than the scene.
    const { search, camera } = this.state.view;
    this.scene = { ...this.scene, view: { ...this.scene.view, search, camera } };
    this.board.draw(this.scene, this.player);
  }

  private async tryLoad(due: Due, signal: AbortSignal): Promise<void> {
    // The wait is timed from the first of the loads that cut each other short.
    if (!globalThis.tipstreamReport) this.slowTimer ??= setTimeout(showSlow, SLOW_MS);
    try {
      const show = await this.load(due, signal).finally(() => {
        if (signal.aborted) return;
        clearTimeout(this.slowTimer);
        this.slowTimer = undefined;
      });
      await afterPress();
      if (!signal.aborted) show();
    } catch (error) {
      await afterPress();
      if (signal.aborted) return;
      if (!(error instanceof KeyNeeded)) return this.fail(error);
      this.scene = this.loaded = undefined;
      document.body.removeAttribute('aria-busy');
      await askForKey(error);
      void this.loader.request({ status: true, scene: true });
    }
  }

  /** Gives a function that puts what was loaded on the page, all in one step. */
  private async load(due: Due, signal: AbortSignal): Promise<() => void> {
    const { view } = this.state;
    // An app that has failed may be back with other settings.
    if (due.status || this.fault || !this.status) this.status = await getJson<Status>('status', {}, signal);
    const { status } = this;
    setDisplay(status.settings);
    setText('footer-unit', unitWord());
    const signature = signatureOf(status);
    const changed = signature !== this.loaded?.signature;
    const stale = changed || due.scene || this.fault !== undefined;
    if (changed) this.scenes.forgetAnswers();
    if (status.settings.boundariesFingerprint !== this.boundaries) {
      this.board.setBoundaries(await getJson<Neighborhoods>('neighborhoods', {}, signal));
      this.boundaries = status.settings.boundariesFingerprint;
    }
    const scene = stale ? await this.scenes.load(view, status, this.board.names, signal) : this.scene;
    return () => {
      this.downloads.appAnswered(this.fault !== undefined);
      this.fault = undefined;
      this.loaded = { signature, at: Date.now() };
      this.drawStatus();
      showFreshness(this.refusal ?? freshnessOf(status));
      if (!stale) return;
      this.scene = scene;
      if (scene) this.draw();
      else showEmpty(status.input.ended);
    };
  }

  private drawStatus(): void {
    if (!this.status) return;
    drawStatus(this.status);
    drawLeftOut(this.status);
  }

  private causeOf(error: unknown): string {
    return causeOf(error, this.status && calendarOf(this.status));
  }

  /** A choice that the API refuses is taken back. One that found the app down is kept, and shown when it returns. */
  private fail(error: unknown): void {
    const cause = this.causeOf(error);
    this.player.stop();
    if (this.scene && !this.isCurrent && isRefusal(error)) {
      this.state.restore(this.scene.asked);
      this.refusal = refusalNotice(cause);
      return showFreshness(this.refusal);
    }
    this.fault = error;
    this.drawStatus();
    if (!this.scene || !this.loaded) return showFailedStart(cause, isRefusal(error));
    showFailedLoad(cause, Date.now() - this.loaded.at, !this.isCurrent);
    this.draw();
  }
}
