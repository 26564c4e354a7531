import { max, pointer, scaleLinear, select } from 'd3';
import { counted } from '../../src/domain/words.js';
import type { Scene } from '../data/scene.js';
import { byId, setText } from '../dom.js';
import { count } from '../measures.js';
import { hideTooltip, showTooltip } from '../tooltip.js';
import { choose } from '../view/view-state.js';
import { lengthOf, nearestEdge, overlaps, type Range } from './calendar.js';
import { rollUp, type Bar } from './ranges.js';
import { ticksOf } from './ticks.js';
import { keepsAny } from './week.js';
import { rangeWords, stepWords, tickWords } from './words.js';

const TOP = 8;
const BASE = 38;
const LABELS = BASE + 17;
const SIDE = 1;
const LEAST_BAR_PIXELS = 4;
/** A press that moves less than this is a click. */
const DRAG_PIXELS = { mouse: 3, touch: 10 };

const svg = byId<SVGSVGElement>('timeline');
const barLayer = select(svg).append('g');
const markLayer = select(svg).append('g');
const tickLayer = select(svg).append('g').attr('class', 'ticks');
const frame = select(svg).append('rect').attr('class', 'selection').attr('y', 1);
const x = scaleLinear().clamp(true);
let pressedAt: number | undefined;

const pixelOf = (event: PointerEvent): number => pointer(event, svg)[0];

function drawFrame({ from, to }: Range): void {
  const width = Math.max(1, x(to) - x(from));
  frame
    .attr('x', x(from))
    .attr('width', width)
    .attr('height', BASE - 1);
}

function drawTicks({ calendar, extent }: Scene, right: number): void {
  let axis = `M${SIDE},${BASE + 0.5}H${right}`;
  tickLayer.text('');
  for (const { wall, anchor } of ticksOf(extent, calendar, right - SIDE)) {
    const at = x(calendar.instant(+wall));
    axis += `M${Math.round(at) + 0.5},${BASE}v5`;
    tickLayer
      .append('text')
      .attr('x', at)
      .attr('y', LABELS)
      .attr('text-anchor', anchor)
      .text(tickWords(wall));
  }
  tickLayer.insert('path', 'text').attr('d', axis);
}

/** A click picks a bar, and a drag a range. A swipe up or down is left to the browser. */
function followPointer({ calendar, extent, range }: Scene, bars: Bar[], step: number): void {
  /** The range from the press to the pointer, with its ends on the nearest edges of bars. */
  function dragged(event: PointerEvent): Range | undefined {
    const at = pixelOf(event);
    const least = DRAG_PIXELS[event.pointerType === 'mouse' ? 'mouse' : 'touch'];
    if (pressedAt === undefined || Math.abs(at - pressedAt) < least) return undefined;
    const times = [Math.min(at, pressedAt), Math.max(at, pressedAt)].map((pixel) => x.invert(pixel));
    const [from, to] = times.map((time) => nearestEdge(time, calendar.barAt(time, step)));
    return from < to ? { from, to } : undefined;
  }
  svg.onpointerdown = (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    pressedAt = pixelOf(event);
    svg.setPointerCapture(event.pointerId);
  };
  svg.onpointermove = (event) => {
    const marked = dragged(event);
    if (marked) drawFrame(marked);
    const time = x.invert(pixelOf(event));
    const bar = bars.find(({ from, to }) => from <= time && time < to);
    if (!bar || event.pointerType === 'touch') return hideTooltip();
    const closed = bar.revised ? 'Closed, then revised by late records' : 'Closed';
    const state = bar.open ? 'Open, still filling' : closed;
    showTooltip(event, counted(bar.trips, 'ride'), rangeWords(bar, calendar), state);
  };
  svg.onpointerup = (event) => {
    if (pressedAt === undefined) return;
    const picked = dragged(event) ?? calendar.barAt(Math.min(x.invert(pressedAt), extent.to - 1), step);
    pressedAt = undefined;
    drawFrame(picked);
    choose({ range: picked });
  };
  // The browser has taken the touch over, to scroll the page.
  svg.onpointercancel = () => {
    pressedAt = undefined;
    drawFrame(range);
  };
  svg.onpointerleave = hideTooltip;
}

/** Rides over time. */
export function drawTimeline(scene: Scene): void {
  const { calendar, extent, range, data } = scene;
  const right = Math.max(svg.clientWidth, 100) - SIDE;
  x.domain([extent.from, extent.to]).range([SIDE, right]);
  const step = calendar.stepFor((lengthOf(extent) * LEAST_BAR_PIXELS) / (right - SIDE));
  const bars = rollUp(scene.bars, step, calendar);
  if (data.fromFiles) for (const bar of bars) bar.revised = false;
  const most = max(bars, (bar) => bar.trips) ?? 0;
  const height = (bar: Bar): number => Math.max(1.5, ((BASE - TOP) * bar.trips) / most);
  const picked = (bar: Bar): boolean => overlaps(bar, range) && keepsAny(scene.view, bar, calendar);

  barLayer
    .selectAll('rect')
    .data(bars)
    .join('rect')
    .attr('class', (bar) => `bar${bar.open ? ' open' : ''}${picked(bar) ? ' picked' : ''}`)
    .attr('x', (bar) => x(bar.from) + 0.5)
    .attr('width', (bar) => Math.max(1, x(bar.to) - x(bar.from) - 1))
    .attr('y', (bar) => BASE - height(bar))
    .attr('height', height);
  markLayer
    .selectAll('circle')
    .data(bars.filter((bar) => bar.revised))
    .join('circle')
    .attr('class', 'revised')
    .attr('cx', (bar) => (x(bar.from) + x(bar.to)) / 2)
    .attr('cy', (bar) => BASE - height(bar) - 4)
    .attr('r', 2);
  byId('revised-key').hidden = !bars.some((bar) => bar.revised);
  drawTicks(scene, right);
  drawFrame(range);
  followPointer(scene, bars, step);
  const rides = most > 0 && `Rides every ${stepWords(step)}, peaking at ${count(most)}`;
  setText('timeline-note', `${rides || 'No rides in this stretch'}. Click or drag to choose.`);
}
