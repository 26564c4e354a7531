import type { Scene } from '../data/scene.js';
import { setOffer } from '../dom.js';
import { bestMatch } from '../search.js';
import { choose } from '../view/view-state.js';

/** Says so when a link names a place that the boundaries do not have, and offers the nearest name. */
export function drawMissingPlace({ asked, view, names }: Scene): void {
  if (asked.place === undefined || view.place !== undefined) return setOffer('missing-place', '');
  const place = bestMatch([...names], asked.place);
  setOffer('missing-place', `No neighborhood here is called “${asked.place}”, so the leader is shown.`, [
    place === undefined ? 'Dismiss' : `Show ${place}`,
    () => choose({ place }, 'replace'),
  ]);
}
