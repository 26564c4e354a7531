import { drawFilters } from './controls/filters.js';
import { drawRangeForm } from './controls/range-form.js';
import { drawRankingControls } from './controls/ranking-controls.js';
import { drawTimeControls } from './controls/time-controls.js';
import type { Scene } from './data/scene.js';
import { drawDrawer } from './details/drawer.js';
import { drawUnusualNow } from './details/unusual.js';
import { byId } from './dom.js';
import { leadOf } from './headline/headline.js';
import { drawMap } from './map/map.js';
import { Shades } from './map/shades.js';
import { showState } from './panels/page-state.js';
import { drawMissingPlace, drawPlace } from './panels/place.js';
import { drawRanking } from './panels/ranking.js';
import { drawCoverage } from './time/coverage.js';
import { playing } from './time/player.js';
import { drawTimeline } from './time/timeline.js';

/** The parts of the page, each of which draws itself from a scene. */
const PARTS: ((scene: Scene, shades: Shades) => void)[] = [
  drawTimeControls,
  drawMissingPlace,
  drawCoverage,
  drawUnusualNow,
  drawFilters,
  drawDrawer,
  drawRangeForm,
  drawTimeline,
  drawRankingControls,
  drawRanking,
  drawPlace,
  drawMap,
];

export function drawBoard(scene: Scene): void {
  // The headline is longer in some frames than in others, and Pause must stay under the reader's finger.
  // So while a day plays the headline's room never shrinks, and the page scrolls by as much as it grows.
  const lead = byId('lead');
  const { top } = byId('play').getBoundingClientRect();
  lead.style.minHeight = playing ? `${lead.getBoundingClientRect().height}px` : '';
  // First, since the charts measure the room that they have.
  showState('ready', leadOf(scene));
  const shades = playing?.shades ?? new Shades(scene.ranked, scene.view.measure);
  for (const draw of PARTS) draw(scene, shades);
  if (playing) scrollBy(0, byId('play').getBoundingClientRect().top - top);
}
