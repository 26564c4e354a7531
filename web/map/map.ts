import { select } from 'd3';
import { CHANGE_WORDS, changeOf, changedRows } from '../changes.js';
import type { RankingRow } from '../data/replies.js';
import type { Scene } from '../data/scene.js';
import { byId, onClick } from '../dom.js';
import { MEASURES, basisWords, intervalWords, shown } from '../measures.js';
import { hideTooltip, showTooltip } from '../tooltip.js';
import { isRepeat } from '../view/press.js';
import type { Choose } from '../view/view.js';
import { MapCamera } from './camera.js';
import { drawLabels, type Layer } from './labels.js';
import { drawLegend } from './legend.js';
import { drawRoutes } from './routes.js';
import type { Shades } from './shades.js';
import { Shapes, type Shape } from './shapes.js';
import type { Box } from './sites.js';

export class NeighborhoodMap {
  private readonly svg = byId<SVGSVGElement>('map');
  private readonly hatch = select(this.svg).append('defs').append('pattern');
  private readonly world = select(this.svg).append('g');
  private readonly places = this.world.append('g').attr('class', 'places');
  private readonly casing = this.world.append('path').attr('class', 'outline casing');
  private readonly chosen = this.world.append('path').attr('class', 'outline chosen');
  private readonly pointed = this.world.append('path').attr('class', 'outline');
  private readonly routes: Layer = select(this.svg).append('g').attr('class', 'routes');
  private readonly labels: Layer = select(this.svg).append('g').attr('class', 'labels');
  private readonly camera: MapCamera;
  private shapes = new Shapes({ features: [] });
  private rows = new Map<string, RankingRow>();
  private scene: Scene | undefined;
  private shades: Shades | undefined;
  private home: { box: Box; rides: number } | undefined;

  /** `onPoint` is told which place the pointer is over. */
  constructor(
    private readonly choose: Choose,
    private readonly onPoint: (name: string | undefined) => void,
  ) {
    this.hatch.attr('id', 'hatch').attr('width', 5).attr('height', 5).attr('patternUnits', 'userSpaceOnUse');
    this.hatch.append('rect').attr('width', 5).attr('height', 5);
    this.hatch.append('path').attr('d', 'M2.5,0V5');
    this.camera = new MapCamera(
      this.svg,
      () => this.shapes,
      () => this.redraw(),
      (camera) => choose({ camera }, 'replace'),
    );
    onClick('zoom-home', () => {
      this.home = undefined;
      choose({ camera: undefined }, 'replace');
    });
  }

  setShapes(shapes: Shapes): void {
    this.shapes = shapes;
    this.scene = this.home = undefined;
    this.places
      .selectAll('path')
      .data(shapes.byName.values())
      .join('path')
      .attr('d', (shape) => shape.path)
      .attr('data-name', (shape) => shape.name)
      .on('click', (event: MouseEvent, { name }) => {
        if (!isRepeat(event)) this.choose({ place: name === this.scene?.view.place ? undefined : name });
      })
      .on('pointermove', (event: PointerEvent, { name }) => {
        if (event.pointerType === 'touch') return;
        this.onPoint(name);
        showTooltip(event, name, ...this.describe(name));
      })
      .on('pointerleave', () => {
        this.onPoint(undefined);
        hideTooltip();
      });
  }

  draw(scene: Scene, shades: Shades): void {
    const { view, ranking, subject } = scene;
    const newlyChosen = this.scene && view.place !== this.scene.view.place;
    // A comparison is about the places that changed, so the map takes them in.
    if (
      view.compare !== this.scene?.view.compare ||
      (view.compare && view.measure !== this.scene?.view.measure)
    )
      this.home = undefined;
    [this.scene, this.shades] = [scene, shades];
    this.rows = new Map(ranking.rows.map((row) => [row.neighborhood, row]));
    this.places
      .selectAll<SVGPathElement, Shape>('path')
      .attr('class', (shape) => shades.classOf(this.rows.get(shape.name)));
    const shape = this.shapes.byName.get(subject?.name ?? '');
    for (const outline of [this.casing, this.chosen]) outline.attr('d', shape?.path ?? null);
    drawLegend(scene, shades);

    // The map holds still from one scene to the next, unless it opened on a mere handful of rides.
    if (!this.home || (this.home.rides < 500 && ranking.total.rides > 2 * this.home.rides)) {
      this.shapes.locate(ranking.rows);
      const changed = changedRows(ranking, view.measure).map((row) => row.neighborhood);
      this.home = {
        box: this.shapes.home(ranking.rows, [subject?.name, ...changed]),
        rides: ranking.total.rides,
      };
    }
    if (view.camera) this.camera.go(view.camera);
    else this.camera.fit(this.home.box);
    if (newlyChosen && view.place && shape && !this.camera.sees(shape.middle)) {
      this.camera.center(shape.middle);
      this.camera.tell();
    }
  }

  point(name: string | undefined): void {
    this.pointed.attr('d', this.shapes.byName.get(name ?? '')?.path ?? null);
  }

  private redraw(): void {
    const { transform, size } = this.camera;
    this.world.attr('transform', transform.toString());
    this.hatch.attr('patternTransform', `rotate(45) scale(${1 / transform.k})`);
    if (!this.scene || !this.shades) return;
    drawRoutes(this.routes, this.scene, this.shapes, transform);
    drawLabels(this.labels, this.scene, this.shades, this.shapes, transform, size);
  }

  private describe(name: string): string[] {
    const row = this.rows.get(name);
    if (!row || !this.scene) return ['No rides in this range'];
    const { measure } = this.scene.view;
    const rank = row.rank === null ? 'not ranked' : `ranked ${row.rank}`;
    const rides = `${basisWords(row, measure)}, ${rank}`;
    const interval = intervalWords(row, measure);
    const change = changeOf(row, measure);
    return [
      measure === 'rides' ? '' : `${MEASURES[measure].title}: ${shown(row, measure)}`,
      interval && `95% interval: ${interval}`,
      rides,
      row.previous && change !== null ? `Earlier: ${shown(row.previous, measure)}` : '',
      change ? CHANGE_WORDS[change] : '',
    ].filter(Boolean);
  }
}
