import * as Plot from '@observablehq/plot';
import { max, median, min } from 'd3';
import type { Scene } from '../data/scene.js';
import type { Subject } from '../data/subject.js';
import { FIRM_RIDES, MEASURES, basisWords, sampleOf, shown } from '../measures.js';
import { holds, type Range } from '../time/calendar.js';
import { timeAxis } from '../time/ticks.js';
import { rangeWords } from '../time/words.js';

export interface HistoryChart {
  svg: Element;
  /** What its marks mean. */
  notes: string[];
}

const LETTER_PIXELS = 7;
const MARGINS = { marginTop: 10, marginLeft: 42, marginRight: 8, marginBottom: 24 };

/** A place's measure over the timeline's extent, with the chosen range shaded. */
export function historyChart(scene: Scene, subject: Subject, room: number): HistoryChart {
  const width = Math.max(room, 200);
  const { calendar, data, extent, range, ranking } = scene;
  const { measure } = scene.view;
  const { additive, format } = MEASURES[measure];
  const at = (time: number): Date => new Date(calendar.wall(time));
  const points = subject.history.map((row) => {
    const span: Range = { from: Date.parse(row.windowStart), to: Date.parse(row.windowEnd) };
    const figure = measure === 'rides' ? '' : `${shown(row, measure)}, `;
    return {
      ...span,
      time: at((Math.max(span.from, extent.from) + Math.min(span.to, extent.to)) / 2),
      value: row[measure],
      open: span.to > data.openFrom,
      few: !additive && sampleOf(row, measure).rides < Math.min(ranking.minRides, FIRM_RIDES),
      title: `${figure}${basisWords(row, measure)}${span.to > data.openFrom ? ' so far' : ''}\n${rangeWords(span, calendar)}`,
    };
  });
  const firm = points.filter((point) => !point.few && !point.open);
  const few = points.filter((point) => point.few || point.open);
  // The line breaks wherever a step has no firm figure.
  const line = firm.flatMap((point, i) =>
    i > 0 && firm[i - 1].to < point.from ? [{ ...point, value: null }, point] : [point],
  );
  const overall = additive ? null : ranking.total[measure];
  const figures = (some: typeof points): (number | null)[] => some.map((point) => point.value);
  // One short ride with a large tip must not flatten the rest, so a ring stretches the scale only so far.
  const usual = [0, overall, ...figures(firm)];
  const reach = Math.max(1.5 * (max(usual, Number) ?? 0), 3 * (median(figures(few)) ?? 0));
  const values = [...usual, ...figures(few).filter((value) => value !== null && value <= reach)];
  const top = 1.1 * (max(values, Number) || 1);
  const rings = few.filter(({ value }) => value !== null && value <= top);
  const beyond = few.filter(({ value }) => value !== null && value > top);
  const margins = {
    ...MARGINS,
    marginLeft: Math.max(MARGINS.marginLeft, LETTER_PIXELS * format(top).length),
  };
  const position = { x: 'time', y: 'value' };
  const svg = Plot.plot({
    width,
    height: 118,
    ...margins,
    x: { type: 'utc', domain: [at(extent.from), at(extent.to)] },
    y: { domain: [min(values, Number) ?? 0, top], nice: 3, clamp: true },
    marks: [
      holds(range, extent)
        ? null
        : Plot.rectX([0], { x1: () => at(range.from), x2: () => at(range.to), fill: 'var(--wash)' }),
      Plot.gridY({ ticks: 3, stroke: 'var(--rule)', strokeOpacity: 1 }),
      Plot.axisY({ ticks: 3, tickSize: 0, label: null, tickFormat: format }),
      timeAxis(extent, calendar, width - margins.marginLeft - margins.marginRight),
      overall === null ? null : Plot.ruleY([overall], { stroke: 'var(--muted)', strokeDasharray: '3 3' }),
      Plot.line(line, { ...position, stroke: 'var(--accent)', strokeWidth: 2 }),
      Plot.dot(firm, { ...position, r: firm.length > 40 ? 1.3 : 2.4, fill: 'var(--accent)' }),
      Plot.dot(
        rings.filter(({ open }) => !open),
        { ...position, r: 2.4, stroke: 'var(--muted)', strokeWidth: 1 },
      ),
      Plot.dot(
        rings.filter(({ open }) => open),
        { ...position, r: 3.6, stroke: 'var(--accent)', strokeDasharray: '2 1.6', className: 'open' },
      ),
      Plot.dot(beyond, {
        x: 'time',
        frameAnchor: 'top',
        symbol: 'triangle',
        r: 2.6,
        stroke: 'var(--muted)',
        strokeWidth: 1,
      }),
      Plot.tip(
        points,
        Plot.pointerX({
          ...position,
          title: 'title',
          fill: 'var(--paper)',
          stroke: 'var(--rule)',
          lineWidth: 16,
        }),
      ),
    ],
  });
  // The page's policy allows no style element. Plot's few rules are in styles/panels.css instead.
  svg.querySelector('style')?.remove();
  svg.setAttribute('aria-hidden', 'true');
  const notes = [
    overall !== null && `Dashes: all places, ${shown(ranking.total, measure)}.`,
    points.length === 1 && 'Only one step has rides.',
    rings.some(({ open }) => !open) && 'Rings: too few rides.',
    rings.some(({ open }) => open) && 'Dotted: still filling.',
    beyond.length > 0 && 'Triangles: unsure, and off the scale.',
  ];
  return { svg, notes: notes.filter((note) => note !== false) };
}
