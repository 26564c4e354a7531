import { SAMPLE_NOUNS } from '../../src/domain/words.js';
import type { Scene } from '../data/scene.js';
import { byId, setMenu } from '../dom.js';
import { MEASURES, count, local, offeredMeasures, type MeasureName } from '../measures.js';
import { revealPlace } from '../panels/place.js';
import { listedRows } from '../panels/ranking.js';
import { bestMatch } from '../search.js';
import { choose, chosenView } from '../view/view-state.js';

const THRESHOLDS = [1, 5, 10, 30, 100, 1000];

/** What the ranking goes by: the measure, the search, and the least rides for a rank. */
export function drawRankingControls(scene: Scene): void {
  const { measure = scene.view.measure, search = '', minRides = 0 } = chosenView;
  const { ranking, asked, names } = scene;
  const measures = setMenu('measure', offeredMeasures(), local(measure), (name) => MEASURES[name].title);
  measures.onchange = () => choose({ measure: measures.value as MeasureName });

  const words = (rides: number): string => `${count(rides)}+ ${SAMPLE_NOUNS[ranking.minRidesCounts]}s`;
  const automatic = asked.minRides === undefined ? `${words(ranking.minRides)} (auto)` : 'Automatic';
  const offered = ['' as const, ...[...THRESHOLDS, minRides || 1].sort((a, b) => a - b)];
  const least = setMenu('min-rides', offered, minRides || '', (rides) => (rides ? words(rides) : automatic));
  least.onchange = () => choose({ minRides: Number(least.value) || undefined });

  const field = byId<HTMLInputElement>('search');
  if (field.value !== search) field.value = search;
  field.oninput = () => choose({ search: field.value || undefined }, 'replace');
  field.onkeydown = ({ key }) => {
    if (key === 'ArrowDown') byId('ranking').querySelector('button')?.focus();
    if (key !== 'Enter') return;
    const place = bestMatch([...listedRows(scene).map((row) => row.neighborhood), ...names], field.value);
    if (place !== undefined) revealPlace(place);
  };
}
