import { max, pointer, scaleLinear, select } from 'd3';
import type { Scene } from '../data/scene.js';
import { byId, setText } from '../dom.js';
import { count, counted } from '../measures.js';
import { hideTooltip, showTooltip } from '../tooltip.js';
import type { Choose } from '../view/view.js';
import { lengthOf, overlaps, type Range } from './calendar.js';
import { rollUp, type Bar } from './ranges.js';
import { ticksOf, type Tick } from './ticks.js';
import { keepsAny } from './week.js';
import { rangeWords, stepWords, tickWords } from './words.js';

const TOP = 8;
const BASE = 38;
const SIDE = 1;
const LEAST_BAR_PIXELS = 4;
/** A press that moves less than this is a click. */
const DRAG_PIXELS = { mouse: 3, touch: 10 };

/** Rides over time. A click picks a bar, and a drag a range. A swipe up or down is left to the browser. */
export class Timeline {
  private readonly svg = byId<SVGSVGElement>('timeline');
  private readonly barLayer = select(this.svg).append('g');
  private readonly markLayer = select(this.svg).append('g');
  private readonly tickLayer = select(this.svg).append('g').attr('class', 'ticks');
  private readonly frame = select(this.svg).append('rect').attr('class', 'selection').attr('y', 1);
  private readonly x = scaleLinear();
  private scene: Scene | undefined;
  private bars: Bar[] = [];
  private step = 0;
  private pressedAt: number | undefined;

  constructor(private readonly choose: Choose) {
    this.svg.addEventListener('pointerdown', (event) => {
      if (event.button !== 0 || !event.isPrimary) return;
      this.pressedAt = this.pixelOf(event);
      this.svg.setPointerCapture(event.pointerId);
    });
    this.svg.addEventListener('pointermove', (event) => {
      const dragged = this.dragged(event);
      if (dragged) this.drawFrame(dragged);
      this.describe(event);
    });
    this.svg.addEventListener('pointerup', (event) => this.pick(event));
    // The browser has taken the touch over, to scroll the page.
    this.svg.addEventListener('pointercancel', () => {
      this.pressedAt = undefined;
      if (this.scene) this.drawFrame(this.scene.range);
    });
    this.svg.addEventListener('pointerleave', hideTooltip);
  }

  draw(scene: Scene): void {
    const { calendar, extent, range } = scene;
    const left = SIDE;
    const right = Math.max(this.svg.clientWidth, 100) - SIDE;
    const x = this.x.domain([extent.from, extent.to]).range([left, right]).clamp(true);
    this.scene = scene;
    this.step = calendar.stepFor((lengthOf(extent) * LEAST_BAR_PIXELS) / (right - left));
    const bars = scene.data.fromFiles ? scene.bars.map((bar) => ({ ...bar, revised: false })) : scene.bars;
    this.bars = rollUp(bars, this.step, calendar);
    const most = max(this.bars, (bar) => bar.trips) ?? 0;
    const height = (bar: Bar): number => Math.max(1.5, ((BASE - TOP) * bar.trips) / most);
    const picked = (bar: Bar): boolean => overlaps(bar, range) && keepsAny(scene.view, bar, calendar);

    this.barLayer
      .selectAll('rect')
      .data(this.bars)
      .join('rect')
      .attr('class', (bar) => `bar${bar.open ? ' open' : ''}${picked(bar) ? ' picked' : ''}`)
      .attr('x', (bar) => x(bar.from) + 0.5)
      .attr('width', (bar) => Math.max(1, x(bar.to) - x(bar.from) - 1))
      .attr('y', (bar) => BASE - height(bar))
      .attr('height', height);
    this.markLayer
      .selectAll('circle')
      .data(this.bars.filter((bar) => bar.revised))
      .join('circle')
      .attr('class', 'revised')
      .attr('cx', (bar) => (x(bar.from) + x(bar.to)) / 2)
      .attr('cy', (bar) => BASE - height(bar) - 4)
      .attr('r', 2);
    byId('revised-key').hidden = !this.bars.some((bar) => bar.revised);
    this.drawTicks(scene, right);
    this.drawFrame(range);
    setText(
      'timeline-note',
      `${most > 0 ? `Rides every ${stepWords(this.step)}, peaking at ${count(most)}` : 'No rides in this stretch'}. Click or drag to choose.`,
    );
  }

  private drawTicks({ calendar, extent }: Scene, right: number): void {
    const ticks = ticksOf(extent, calendar, right - SIDE);
    const at = ({ wall }: Tick): number => this.x(calendar.instant(+wall));
    this.tickLayer
      .selectAll('path')
      .data([
        `M${SIDE},${BASE + 0.5}H${right}${ticks.map((tick) => `M${Math.round(at(tick)) + 0.5},${BASE}v5`).join('')}`,
      ])
      .join('path')
      .attr('d', (path) => path);
    this.tickLayer
      .selectAll('text')
      .data(ticks)
      .join('text')
      .attr('x', at)
      .attr('y', BASE + 17)
      .attr('text-anchor', ({ anchor }) => anchor)
      .text(({ wall }) => tickWords(wall));
  }

  private drawFrame({ from, to }: Range): void {
    const width = Math.max(1, this.x(to) - this.x(from));
    this.frame
      .attr('x', this.x(from))
      .attr('width', width)
      .attr('height', BASE - 1);
  }

  private pixelOf(event: PointerEvent): number {
    return pointer(event, this.svg)[0];
  }

  /** The range from the press to the pointer, with its ends on the nearest edges of bars. */
  private dragged(event: PointerEvent): Range | undefined {
    const { scene, pressedAt, step } = this;
    const at = this.pixelOf(event);
    const least = DRAG_PIXELS[event.pointerType === 'mouse' ? 'mouse' : 'touch'];
    if (!scene || pressedAt === undefined || Math.abs(at - pressedAt) < least) return undefined;
    const [from, to] = [Math.min(at, pressedAt), Math.max(at, pressedAt)].map((pixel) => {
      const time = this.x.invert(pixel);
      const bar = scene.calendar.barAt(time, step);
      return time - bar.from < bar.to - time ? bar.from : bar.to;
    });
    return from < to ? { from, to } : undefined;
  }

  private pick(event: PointerEvent): void {
    if (!this.scene || this.pressedAt === undefined) return;
    const { calendar, extent } = this.scene;
    const time = Math.min(this.x.invert(this.pressedAt), extent.to - 1);
    const range = this.dragged(event) ?? calendar.barAt(time, this.step);
    this.pressedAt = undefined;
    this.drawFrame(range);
    this.choose({ range });
  }

  private describe(event: PointerEvent): void {
    const time = this.x.invert(this.pixelOf(event));
    const bar = this.bars.find(({ from, to }) => from <= time && time < to);
    if (!bar || !this.scene || event.pointerType === 'touch') return hideTooltip();
    const state = bar.open
      ? 'Open, still filling'
      : bar.revised
        ? 'Closed, then revised by late records'
        : 'Closed';
    showTooltip(event, counted(bar.trips, 'ride'), rangeWords(bar, this.scene.calendar), state);
  }
}
