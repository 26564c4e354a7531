import { select, type ZoomTransform } from 'd3';
import { changeOf, changeText, changedRows, totalOf } from '../changes.js';
import type { Scene } from '../data/scene.js';
import { byId } from '../dom.js';
import { shown } from '../measures.js';
import { mapSize } from './camera.js';
import type { Shades } from './shades.js';
import { shapes } from './shapes.js';
import { cornersOf, gap, type Box } from './sites.js';

const PIXELS_A_LABEL = 19_000;
const LINE_LETTERS = 17;
const MOST_LINES = 2;
const LETTER_PIXELS = 6.4;
const LINE_PIXELS = 12;

/** A name in short lines, broken between words. A long compound name ends after a whole part, with an ellipsis. */
function linesOf(name: string): string[] {
  const lines = [''];
  for (const part of name.split(/(?<=[-/,])|(?=\()/)) {
    const words = part.trim().length > LINE_LETTERS + 1 ? part.split(/(?<= )/) : [part];
    for (const word of words) {
      const last = lines[lines.length - 1];
      if (last === '' || (last + word).trim().length <= LINE_LETTERS) lines[lines.length - 1] += word;
      else lines.push(word);
    }
  }
  return lines.slice(0, MOST_LINES).map((line, at) => {
    const kept = [...line.trim()].slice(0, LINE_LETTERS + 5).join('');
    const cut = kept !== line.trim() || (at === MOST_LINES - 1 && lines.length > MOST_LINES);
    return cut ? `${kept.replace(/[-/,]$/, '')}…` : kept;
  });
}

/** As many labels as fit without touching: the subject first, then the leaders or those that changed, then the busiest. */
export function drawLabels(scene: Scene, shades: Shades, transform: ZoomTransform): void {
  const [width, height] = mapSize();
  const { subject, ranked, ranking, view } = scene;
  const busiest = ranking.rows.toSorted((a, b) => b.rides - a.rides);
  const changed = changedRows(ranking, view.measure);
  const compares = changeOf(totalOf(ranking), view.measure) !== undefined;
  const rows = new Map((compares ? changed : ranked).map((row) => [row.neighborhood, row]));
  const wanted = [...(compares ? changed : ranked.slice(0, 3)), ...busiest];
  const names = new Set([subject?.name ?? '', ...wanted.map((row) => row.neighborhood)]);
  const layer = select('#map .labels').text('');
  let drawn = 0;
  const { offsetWidth, offsetHeight } = byId('map-buttons');
  const taken: Box[] = [[0, 0, offsetWidth + 14, offsetHeight + 14]];
  for (const name of names) {
    const shape = shapes.get(name);
    if (!shape || drawn > (width * height) / PIXELS_A_LABEL) continue;
    const row = rows.get(name);
    const lines = linesOf(name);
    const lead = name === subject?.name;
    const across = (Math.max(...lines.map((line) => line.length)) * LETTER_PIXELS) / 2 + 6;
    const down = ((lines.length + (row ? 1 : 0)) * LINE_PIXELS) / 2 + 6;
    const [[left, top], [right, bottom]] = cornersOf(shape.box).map((corner) => transform.apply(corner));
    const [x, middle] = transform.apply(shape.middle);
    const boxAt = (y: number): Box => [x - across, y - down, x + across, y + down];
    const fits = (y: number): boolean =>
      x > across - 6 &&
      x < width - across + 6 &&
      y > down - 6 &&
      y < height - down + 6 &&
      taken.every((other) => gap(boxAt(y), other) > 0);
    // The subject's label stands above or below a shape that it would hide.
    const small = lead && right - left < 2 * across && bottom - top < 4 * down;
    const y = (small ? [top - down + 3, bottom + down - 3] : [middle]).find(fits);
    // Another's label on its outline would be taken for its own.
    if (small) taken.push([left, top, right, bottom]);
    if (y === undefined) continue;
    taken.push(boxAt(y));
    const ground = !row ? 'faint-label' : y === middle ? shades.classOf(row) : '';
    const label = layer.append('text').attr('class', lead ? `lead-label ${ground}` : ground);
    label.attr('transform', `translate(${x},${y})`);
    if (row) lines.push((compares && changeText(row, view.measure)) || shown(row, view.measure));
    for (const [at, line] of lines.entries()) {
      const below = (at - (lines.length - 1) / 2) * LINE_PIXELS + 4;
      label.append('tspan').attr('x', 0).attr('y', below).text(line);
    }
    drawn++;
  }
}
