import type { Scene } from '../data/scene.js';
import { byId, onClick, onToggle, setProse, setText } from '../dom.js';
import { choose, chosenView } from '../view/view-state.js';
import { PANELS, type PanelName, type View } from '../view/view.js';
import type { Detail } from './list.js';

let drawn: Scene | undefined;
let isAwaited = false;

function show(panel: PanelName | undefined, change?: Partial<View>): void {
  isAwaited = true;
  choose({ panel, sort: undefined, order: undefined, ...change });
}

for (const panel of PANELS)
  onToggle(`open-${panel}`, () => show(panel === chosenView.panel ? undefined : panel));
onClick('place-trips', () => {
  byId('open-trips').focus({ preventScroll: true });
  show('trips', { place: drawn?.subject?.name });
});
onClick('drawer-close', () => {
  const opener = byId(`open-${chosenView.panel ?? PANELS[0]}`);
  (opener.offsetParent ? opener : byId('more')).focus();
  show(undefined);
});

function fill({ title, note, list = [] }: Detail): void {
  setText('drawer-title', title);
  setProse('drawer-note', note);
  const table = byId('list');
  const focused = [...table.querySelectorAll('button')].findIndex((each) => each === document.activeElement);
  table.replaceChildren(...list);
  table.hidden = list.length === 0;
  if (focused >= 0) [...table.querySelectorAll('button')].at(focused)?.focus({ preventScroll: true });
}

/** The panel that opens under the row of controls on request, one at a time. */
export function drawDrawer(scene: Scene): void {
  const { detail, view } = scene;
  const before = drawn;
  drawn = scene;
  if ((['panel', 'sort', 'order'] as const).some((name) => view[name] !== before?.view[name]))
    byId('drawer-scroll').scrollTop = 0;
  for (const panel of PANELS) byId(`open-${panel}`).ariaExpanded = String(panel === chosenView.panel);
  byId('drawer').hidden = !detail;
  if (!detail) return;
  for (const figure of ['week', 'forecast']) byId(figure).hidden = !detail.draw || view.panel !== figure;
  byId('drawer-scroll').hidden = !detail.list;
  byId('download-trips').hidden = !detail.trips;
  if (detail !== before?.detail) fill(detail);
  detail.draw?.();
  if (isAwaited) byId('drawer').scrollIntoView({ block: 'nearest' });
  isAwaited = false;
}
