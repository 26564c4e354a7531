import * as Plot from '@observablehq/plot';
import { max, median, min } from 'd3';
import type { Scene } from '../data/scene.js';
import type { Subject } from '../data/subject.js';
import { byId, setText } from '../dom.js';
import { FIRM_RIDES, MEASURES, basisWords, sampleOf, shown } from '../measures.js';
import { holds, windowOf } from '../time/calendar.js';
import { LINE, POSITION, TIP, timeChart } from '../time/chart.js';
import { rangeWords, stepWords } from '../time/words.js';

const LETTER_PIXELS = 7;

/** A place's measure over the timeline's extent, with the chosen range shaded. */
export function drawHistory(scene: Scene, subject: Subject): void {
  const { calendar, data, extent, range, ranking } = scene;
  const { measure } = scene.view;
  const { additive, format } = MEASURES[measure];
  const points = subject.history.map((row) => {
    const span = windowOf(row);
    const figure = measure === 'rides' ? '' : `${shown(row, measure)}, `;
    return {
      ...span,
      time: calendar.wall((Math.max(span.from, extent.from) + Math.min(span.to, extent.to)) / 2),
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
  const rings = few.filter(({ value, open }) => value !== null && value <= top && !open);
  const filling = few.filter(({ value, open }) => value !== null && value <= top && open);
  const beyond = few.filter(({ value }) => value !== null && value > top);
  const shaded = { x1: calendar.wall(range.from), x2: calendar.wall(range.to), fill: 'var(--wash)' };
  const unsure = { stroke: 'var(--muted)', strokeWidth: 1 };
  const holder = byId('history');
  const svg = timeChart(holder, extent, calendar, {
    height: 118,
    marginTop: 10,
    marginLeft: Math.max(42, LETTER_PIXELS * format(top).length),
    y: { domain: [min(values, Number) ?? 0, top], nice: 3, clamp: true },
    format,
    backdrop: holds(range, extent) ? null : Plot.rectX([0], shaded),
    marks: [
      overall === null ? null : Plot.ruleY([overall], { stroke: 'var(--muted)', strokeDasharray: '3 3' }),
      Plot.line(line, LINE),
      Plot.dot(firm, { ...POSITION, r: firm.length > 40 ? 1.3 : 2.4, fill: 'var(--accent)' }),
      Plot.dot(rings, { ...POSITION, r: 2.4, ...unsure }),
      Plot.dot(filling, { ...LINE, r: 3.6, strokeWidth: 1.5, strokeDasharray: '2 1.6', className: 'open' }),
      Plot.dot(beyond, { x: 'time', frameAnchor: 'top', symbol: 'triangle', r: 2.6, ...unsure }),
      Plot.tip(points, Plot.pointerX({ ...TIP, lineWidth: 16 })),
    ],
  });
  const title = `${MEASURES[measure].title}, every ${stepWords(subject.step)}`;
  setText('history-title', title);
  holder.ariaLabel = `Chart of ${subject.name}: ${title}. The figures download window by window.`;
  holder.replaceChildren(svg);
  const notes = [
    overall !== null && `Dashes: all places, ${shown(ranking.total, measure)}.`,
    points.length === 1 && 'Only one step has rides.',
    rings.length > 0 && 'Rings: too few rides.',
    filling.length > 0 && 'Dotted: still filling.',
    beyond.length > 0 && 'Triangles: unsure, and off the scale.',
  ];
  setText('history-note', notes.filter(Boolean).join(' '));
}
