import type { Detail } from '../data/detail.js';
import type { Scene } from '../data/scene.js';
import { byId, onClick, onToggle, setProse, setText } from '../dom.js';
import { causeOf } from '../panels/faults.js';
import { codesWords } from '../view/codes.js';
import type { ViewState } from '../view/view-state.js';
import { PANELS, type Panel, type View } from '../view/view.js';
import { drawForecast, drawForecastChart } from './forecast.js';
import { drawGroups } from './groups.js';
import { HeatMap } from './heat-map.js';
import type { Heading } from './list.js';
import { drawMonths } from './months.js';
import { drawTrips } from './trips.js';
import { drawUnusual } from './unusual.js';

/** The panel that opens under the row of controls on request, one at a time. */
export class Drawer {
  private readonly heatMap: HeatMap;
  private scene: Scene | undefined;
  private awaited = false;

  constructor(private readonly state: ViewState) {
    this.heatMap = new HeatMap(state.choose);
    const show = (panel: Panel | undefined, change?: Partial<View>): void => {
      this.awaited = true;
      state.choose({ panel, sort: undefined, order: undefined, ...change });
    };
    for (const panel of PANELS)
      onToggle(`open-${panel}`, () => show(panel === state.view.panel ? undefined : panel));
    onClick('place-trips', () => {
      byId('open-trips').focus({ preventScroll: true });
      show('trips', { place: this.scene?.subject?.name });
    });
    onClick('drawer-close', () => {
      const opener = byId(`open-${state.view.panel ?? PANELS[0]}`);
      (opener.offsetParent ? opener : byId('more')).focus();
      show(undefined);
    });
  }

  draw(scene: Scene): void {
    const { detail, view } = scene;
    const before = this.scene;
    this.scene = scene;
    if ((['panel', 'sort', 'order'] as const).some((name) => view[name] !== before?.view[name]))
      byId('drawer-scroll').scrollTop = 0;
    for (const panel of PANELS)
      byId(`open-${panel}`).setAttribute('aria-expanded', String(panel === this.state.view.panel));
    byId('drawer').hidden = !detail;
    if (!detail) return;
    byId('week').hidden = detail.panel !== 'week';
    byId('drawer-scroll').hidden = detail.panel === 'week' || detail.panel === 'fault';
    byId('download-trips').hidden = detail.panel !== 'trips' || detail.trips.rows.length === 0;
    if (detail !== before?.detail) {
      const { title, note } = this.fill(scene, detail);
      setText('drawer-title', title);
      const isOfAll = codesWords(view) && (detail.panel === 'unusual' || detail.panel === 'forecast');
      setProse('drawer-note', isOfAll ? `This covers every vendor and payment type. ${note}` : note);
    }
    if (detail.panel === 'forecast') drawForecastChart(scene, detail);
    else byId('forecast').hidden = true;
    if (this.awaited) byId('drawer').scrollIntoView({ block: 'nearest' });
    this.awaited = false;
  }

  private fill(scene: Scene, detail: Detail): Heading {
    const { choose } = this.state;
    switch (detail.panel) {
      case 'week':
        return this.heatMap.draw(scene, detail.profile, detail.range);
      case 'months':
        return drawMonths(scene, detail.months, choose);
      case 'groups':
        return drawGroups(scene, detail.groups, choose);
      case 'trips':
        return drawTrips(scene, detail.trips, choose);
      case 'unusual':
        return drawUnusual(scene, detail, choose);
      case 'forecast':
        return drawForecast(scene, detail, choose);
      case 'fault':
        return { title: 'Not available', note: causeOf(detail.error, scene.calendar) };
    }
  }
}
