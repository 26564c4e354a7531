import { Filters } from './controls/filters.js';
import { RangeForm } from './controls/range-form.js';
import { RankingControls } from './controls/ranking-controls.js';
import { TimeControls } from './controls/time-controls.js';
import type { Neighborhoods } from './data/replies.js';
import type { Scene } from './data/scene.js';
import { Drawer } from './details/drawer.js';
import { drawUnusualNow } from './details/unusual.js';
import { byId } from './dom.js';
import { leadOf } from './headline/headline.js';
import { NeighborhoodMap } from './map/map.js';
import { Shades } from './map/shades.js';
import { Shapes } from './map/shapes.js';
import { drawMissingPlace } from './panels/missing-place.js';
import { showState } from './panels/page-state.js';
import { PlacePanel } from './panels/place.js';
import { RankingTable } from './panels/ranking.js';
import { drawCoverage } from './time/coverage.js';
import type { Player } from './time/player.js';
import { Timeline } from './time/timeline.js';
import type { ViewState } from './view/view-state.js';
import type { Choose } from './view/view.js';

/** A part of the page, which draws itself from a scene. */
interface Part {
  draw(scene: Scene, shades: Shades): void;
}

/**
 * The headline is longer in some frames than in others, and Pause must stay under the reader's finger.
 * So while a day plays the headline's room never shrinks, and the page scrolls by as much as it grows.
 */
function holdingStill(playing: boolean, draw: () => void): void {
  const lead = byId('lead');
  const { top } = byId('play').getBoundingClientRect();
  lead.style.minHeight = playing ? `${lead.getBoundingClientRect().height}px` : '';
  draw();
  if (playing) scrollBy(0, byId('play').getBoundingClientRect().top - top);
}

/** The parts of the page that draw a scene, linked to each other. */
export class Board {
  names: ReadonlySet<string> = new Set();
  private readonly map: NeighborhoodMap;
  private readonly controls: TimeControls;
  private readonly parts: Part[];

  constructor(state: ViewState) {
    const { choose } = state;
    const place = new PlacePanel();
    const reveal: Choose = (change, step) => {
      if (change.place !== undefined) place.revealWhenDrawn(change.place);
      choose(change, step);
    };
    const point = (name: string | undefined): void => {
      this.map.point(name);
      table.point(name);
    };
    const table = new RankingTable(reveal, point);
    this.map = new NeighborhoodMap(choose, point);
    this.controls = new TimeControls(state);
    this.parts = [
      { draw: (scene) => drawMissingPlace(scene, this.names, choose) },
      { draw: (scene) => drawCoverage(scene, choose) },
      { draw: (scene) => drawUnusualNow(scene, choose) },
      new Filters(state),
      new Drawer(state),
      new RangeForm(state),
      new Timeline(choose),
      new RankingControls(state, reveal, () => this.names),
      table,
      place,
      this.map,
    ];
  }

  setBoundaries(neighborhoods: Neighborhoods): void {
    this.names = new Set(neighborhoods.features.map(({ properties }) => properties.name));
    this.map.setShapes(new Shapes(neighborhoods));
  }

  draw(scene: Scene, player: Player): void {
    const shades = player.shades ?? new Shades(scene.ranked, scene.view.measure);
    holdingStill(player.playing, () => {
      // First, since the charts measure the room that they have.
      showState('ready', leadOf(scene));
      this.controls.draw(scene, player.playing);
      for (const part of this.parts) part.draw(scene, shades);
    });
  }
}
