import type { Scene } from '../data/scene.js';
import { byId, setOptions } from '../dom.js';
import { MEASURES, SAMPLE_NOUNS, count, local, offeredMeasures, type MeasureName } from '../measures.js';
import { listedRows } from '../panels/ranking.js';
import { bestMatch } from '../search.js';
import type { ViewState } from '../view/view-state.js';
import type { Choose } from '../view/view.js';

const THRESHOLDS = [1, 5, 10, 30, 100, 1000];

/** What the ranking goes by: the measure, the search, and the least rides for a rank. */
export class RankingControls {
  private readonly search = byId<HTMLInputElement>('search');
  private scene: Scene | undefined;

  /** `reveal` chooses a place and brings it into sight. `names` gives every neighborhood, with rides or without. */
  constructor(
    private readonly state: ViewState,
    reveal: Choose,
    names: () => ReadonlySet<string>,
  ) {
    const { choose } = state;
    const measure = byId<HTMLSelectElement>('measure');
    const least = byId<HTMLSelectElement>('min-rides');
    measure.addEventListener('change', () => choose({ measure: measure.value as MeasureName }));
    least.addEventListener('change', () => choose({ minRides: Number(least.value) || undefined }));
    this.search.addEventListener('input', () =>
      choose({ search: this.search.value || undefined }, 'replace'),
    );
    this.search.addEventListener('keydown', ({ key }) => {
      if (key === 'ArrowDown') byId('ranking').querySelector('button')?.focus();
      if (key !== 'Enter' || !this.scene) return;
      const listed = listedRows(this.scene).map((row) => row.neighborhood);
      const place = bestMatch([...listed, ...names()], this.search.value);
      if (place !== undefined) reveal({ place });
    });
  }

  draw(scene: Scene): void {
    const { measure = scene.view.measure, search = '', minRides } = this.state.view;
    const { ranking, asked } = (this.scene = scene);
    setOptions(
      'measure',
      offeredMeasures().map((name) => [name, MEASURES[name].title]),
      local(measure),
    );
    if (this.search.value !== search) this.search.value = search;
    const words = (rides: number): string => `${count(rides)}+ ${SAMPLE_NOUNS[ranking.minRidesCounts]}s`;
    const thresholds = [...new Set([...THRESHOLDS, minRides ?? 1])].sort((a, b) => a - b);
    const automatic = asked.minRides === undefined ? `${words(ranking.minRides)} (auto)` : 'Automatic';
    const options = thresholds.map((rides): [string, string] => [String(rides), words(rides)]);
    setOptions('min-rides', [['', automatic], ...options], String(minRides ?? ''));
  }
}
