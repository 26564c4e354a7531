import { select, selectAll } from 'd3';
import { CHANGE_WORDS, changeOf, changedRows } from '../changes.js';
import type { Neighborhoods, RankingRow } from '../data/replies.js';
import type { Scene } from '../data/scene.js';
import { byId, onClick } from '../dom.js';
import { MEASURES, basisWords, intervalWords, shown, type MeasureName } from '../measures.js';
import { hideTooltip, showTooltip } from '../tooltip.js';
import { isRepeat } from '../view/press.js';
import { choose } from '../view/view-state.js';
import type { View } from '../view/view.js';
import { aim, bringIntoSight, onMove } from './camera.js';
import { drawLabels } from './labels.js';
import { drawLegend } from './legend.js';
import { drawRoutes } from './routes.js';
import type { Shades } from './shades.js';
import { homeOf, setShapes, shapes, type Shape } from './shapes.js';
import type { Box } from './sites.js';

const svg = select(byId('map'));
const hatch = svg.append('defs').append('pattern');
hatch.attr('id', 'hatch').attr('width', 5).attr('height', 5).attr('patternUnits', 'userSpaceOnUse');
hatch.append('rect').attr('width', 5).attr('height', 5);
hatch.append('path').attr('d', 'M2.5,0V5');
const world = svg.append('g');
const places = world.append('g').attr('class', 'places');
const outlines = ['casing', 'chosen'].map((name) => world.append('path').attr('class', `outline ${name}`));
const pointed = world.append('path').attr('class', 'outline');
for (const layer of ['routes', 'labels']) svg.append('g').attr('class', layer);

let drawn: View | undefined;
let home: { box: Box; rides: number } | undefined;

onClick('zoom-home', () => {
  home = undefined;
  choose({ camera: undefined }, 'replace');
});

/** Marks the place that the pointer is over, on the map and in the ranking. */
export function pointAt(name: string | undefined): void {
  pointed.attr('d', shapes.get(name ?? '')?.path ?? null);
  selectAll<HTMLElement, RankingRow>('#ranking tbody tr').classed(
    'pointed',
    (row) => row.neighborhood === name,
  );
}

export function setBoundaries(neighborhoods: Neighborhoods): void {
  setShapes(neighborhoods);
  drawn = home = undefined;
  places
    .selectAll('path')
    .data(shapes.values())
    .join('path')
    .attr('d', (shape) => shape.path)
    .attr('data-name', (shape) => shape.name);
}

function describe(row: RankingRow | undefined, measure: MeasureName): string[] {
  if (!row) return ['No rides in this range'];
  const interval = intervalWords(row, measure);
  const change = changeOf(row, measure);
  return [
    measure === 'rides' ? '' : `${MEASURES[measure].title}: ${shown(row, measure)}`,
    interval && `95% interval: ${interval}`,
    `${basisWords(row, measure)}, ${row.rank === null ? 'not ranked' : `ranked ${row.rank}`}`,
    row.previous && change !== null ? `Earlier: ${shown(row.previous, measure)}` : '',
    change ? CHANGE_WORDS[change] : '',
  ].filter(Boolean);
}

export function drawMap(scene: Scene, shades: Shades): void {
  const { view, ranking, subject } = scene;
  const newlyChosen = drawn && view.place && view.place !== drawn.place;
  // A comparison is about the places that changed, so the map takes them in.
  if (view.compare !== drawn?.compare || (view.compare && view.measure !== drawn?.measure)) home = undefined;
  drawn = view;
  const rows = new Map(ranking.rows.map((row) => [row.neighborhood, row]));
  places
    .selectAll<SVGPathElement, Shape>('path')
    .attr('class', (shape) => shades.classOf(rows.get(shape.name)))
    .on('click', (event: MouseEvent, { name }) => {
      if (!isRepeat(event)) choose({ place: name === view.place ? undefined : name });
    })
    .on('pointermove', (event: PointerEvent, { name }) => {
      if (event.pointerType === 'touch') return;
      pointAt(name);
      showTooltip(event, name, ...describe(rows.get(name), view.measure));
    })
    .on('pointerleave', () => {
      pointAt(undefined);
      hideTooltip();
    });
  const shape = shapes.get(subject?.name ?? '');
  for (const outline of outlines) outline.attr('d', shape?.path ?? null);
  drawLegend(scene, shades);
  onMove((transform) => {
    world.attr('transform', transform.toString());
    hatch.attr('patternTransform', `rotate(45) scale(${1 / transform.k})`);
    drawRoutes(scene, transform);
    drawLabels(scene, shades, transform);
  });

  // The map holds still from one scene to the next, unless it opened on a mere handful of rides.
  if (!home || (home.rides < 500 && ranking.total.rides > 2 * home.rides)) {
    const changed = changedRows(ranking, view.measure).map((row) => row.neighborhood);
    home = { box: homeOf(ranking.rows, [subject?.name, ...changed]), rides: ranking.total.rides };
  }
  aim(view.camera, home.box);
  if (newlyChosen && shape) bringIntoSight(shape.middle);
}
