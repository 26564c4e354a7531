import { greatest, least } from 'd3';
import { Answers, rangeParameters } from '../data/answers.js';
import type { Scene } from '../data/scene.js';
import { Shades } from '../map/shades.js';
import { CODES, codesOf } from '../view/codes.js';
import type { ViewState } from '../view/view-state.js';
import type { View } from '../view/view.js';
import { DAY, holds, lengthOf, overlaps, type Range } from './calendar.js';
import { mainStretch, rollUp } from './ranges.js';

/** A change to any of these ends the playing. */
const FRAMING: (keyof View)[] = ['range', 'span', 'measure', 'days', 'hours', 'compare', ...CODES];
const FRAME_MS = 900;
/** The hours of the longest day. */
const MOST_FRAMES = 25;

/** The busiest day of the range, or for a range with no trips the nearest day that has some. */
function dayOf({ calendar, range, bars, data }: Scene): Range {
  const inRange = bars.filter((bar) => overlaps(bar, range));
  const busiest = greatest(rollUp(inRange, DAY, calendar), (day) => day.trips);
  const nearest = least([...bars, ...data.newest], (bar) => Math.abs(bar.from - range.from));
  return busiest ?? calendar.barAt((nearest ?? range).from, DAY);
}

/** Steps the range through a day. */
export class Player {
  /** While playing, the colors of the busiest frame, so that a shade means the same in every frame. */
  shades: Shades | undefined;
  private run: object | undefined;

  private isStepping = false;

  /** `loaded` resolves once the view is on the page. */
  constructor(
    private readonly state: ViewState,
    private readonly loaded: () => Promise<void>,
  ) {
    state.onChange((changed) => {
      if (!this.isStepping && changed.some((name) => FRAMING.includes(name))) this.stop();
    });
  }

  get playing(): boolean {
    return this.run !== undefined;
  }

  stop(): void {
    this.run = this.shades = undefined;
  }

  /** Goes on from a frame that was paused. The whole of it is one step for the Back button. */
  async play(scene: Scene): Promise<void> {
    const { calendar, range, extent, data, view } = scene;
    const run = (this.run = {});
    try {
      const answers = new Answers();
      const days = scene.bars.length > 0 ? extent : data.main;
      const bars = await answers.bars(rangeParameters(calendar.windowMs < DAY ? dayOf(scene) : days));
      if (bars.length === 0) return;
      const step = calendar.stepFor(lengthOf(mainStretch(bars)) / MOST_FRAMES);
      const frames = rollUp(bars, step, calendar);
      const busiest = greatest(frames, (frame) => frame.trips) ?? frames[0];
      const { rows } = await answers.ranking(busiest, {
        measure: view.measure,
        minRides: view.minRides,
        ...codesOf(view),
      });
      const ranked = rows.filter((row) => row.rank !== null);
      if (this.run === run && ranked.length > 1) this.shades = new Shades(ranked, view.measure);
      const paused = frames.slice(0, -1).findIndex((frame) => holds(frame, range));
      for (const [shown, { from, to }] of frames.slice(paused + 1).entries()) {
        if (this.run !== run) return;
        this.isStepping = true;
        this.state.choose(
          { range: { from, to }, days: undefined, hours: undefined },
          shown === 0 ? 'push' : 'replace',
        );
        this.isStepping = false;
        await Promise.all([this.loaded(), new Promise((wake) => setTimeout(wake, FRAME_MS))]);
      }
    } finally {
      if (this.run === run) this.stop();
    }
  }
}
