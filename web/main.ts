import { closeTray, offerTrays } from './controls/trays.js';
import { fault, redraw, refresh, retry, togglePlay } from './dashboard.js';
import { onClick, onToggle } from './dom.js';
import { offerThemes } from './theme.js';
import { hideTooltip } from './tooltip.js';
import { watchPresses } from './view/press.js';
import { choose } from './view/view-state.js';

const POLL_MS = 5000;
const LONGEST_POLL_MS = 60_000;

let timer: number | undefined;
let pause = POLL_MS;

/** Rests while the tab is hidden, and slows down while the app fails. A report is asked once. */
async function poll(): Promise<void> {
  await refresh();
  clearTimeout(timer);
  if (globalThis.tipstreamReport || document.hidden) return;
  pause = fault ? Math.min(1.5 * pause, LONGEST_POLL_MS) : POLL_MS;
  timer = setTimeout(() => void poll(), pause);
}

/** The reader is back, or asks for another try, so the waits begin again from the shortest. */
function pollNow(): void {
  pause = POLL_MS;
  void poll();
}

document.addEventListener('visibilitychange', () => {
  clearTimeout(timer);
  if (!document.hidden) pollNow();
});
document.addEventListener('keydown', ({ key, target }) => {
  if (key !== 'Escape' || target instanceof HTMLInputElement) return;
  hideTooltip();
  if (!closeTray()) choose({ place: undefined });
});
addEventListener('resize', () => void redraw());
for (const id of ['retry', 'notice-action']) {
  onClick(id, () => {
    retry();
    pollNow();
  });
}
onToggle('play', () => void togglePlay());
onClick('place-clear', () => choose({ place: undefined }));
document.body.setAttribute('aria-busy', 'true');
for (const icon of document.querySelectorAll<HTMLElement>('.icon')) icon.title = icon.ariaLabel ?? '';
watchPresses();
offerTrays();
offerThemes();
void poll();
