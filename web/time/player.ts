import { greatest, least } from 'd3';
import { Answers, rangeParameters } from '../data/answers.js';
import type { Scene } from '../data/scene.js';
import { Shades } from '../map/shades.js';
import { CODES, codesOf } from '../view/codes.js';
import { choose, onChange } from '../view/view-state.js';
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

/** It keeps the colors of the busiest frame, so that a shade means the same in every frame. */
type Run = { shades?: Shades };

export let playing: Run | undefined;
let isStepping = false;

export const stopPlaying = (): void => (playing = undefined);

onChange((changed) => !isStepping && changed.some((name) => FRAMING.includes(name)) && stopPlaying());

/**
 * Steps the range through a day, going on from a frame that was paused. The whole of it is one step for the
 * Back button. `loaded` resolves once the view is on the page.
 */
export async function play(scene: Scene, loaded: () => Promise<void>): Promise<void> {
  const { calendar, range, extent, data, view } = scene;
  const run: Run = (playing = {});
  try {
    const answers = new Answers();
    const days = scene.bars.length > 0 ? extent : data.main;
    const bars = await answers.bars(rangeParameters(calendar.windowMs < DAY ? dayOf(scene) : days));
    if (bars.length === 0) return;
    const step = calendar.stepFor(lengthOf(mainStretch(bars)) / MOST_FRAMES);
    const frames = rollUp(bars, step, calendar);
    const busiest = greatest(frames, (frame) => frame.trips) ?? frames[0];
    const { measure, minRides } = view;
    const { rows } = await answers.ranking(busiest, { measure, minRides, ...codesOf(view) });
    const ranked = rows.filter((row) => row.rank !== null);
    if (ranked.length > 1) run.shades = new Shades(ranked, measure);
    const paused = frames.slice(0, -1).findIndex((frame) => holds(frame, range));
    for (const [shown, { from, to }] of frames.slice(paused + 1).entries()) {
      if (playing !== run) return;
      isStepping = true;
      choose({ range: { from, to }, days: undefined, hours: undefined }, shown ? 'replace' : 'push');
      isStepping = false;
      await Promise.all([loaded(), new Promise((wake) => setTimeout(wake, FRAME_MS))]);
    }
  } finally {
    if (playing === run) stopPlaying();
  }
}
