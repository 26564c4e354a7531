import type { Scene } from '../data/scene.js';
import { setOffer } from '../dom.js';
import { bestMatch } from '../search.js';
import type { Choose } from '../view/view.js';

/** Says so when a link names a place that the boundaries do not have, and offers the nearest name. */
export function drawMissingPlace({ missingPlace }: Scene, names: ReadonlySet<string>, choose: Choose): void {
  if (missingPlace === undefined) return setOffer('missing-place', '');
  const place = bestMatch([...names], missingPlace);
  setOffer('missing-place', `No neighborhood here is called “${missingPlace}”, so the leader is shown.`, [
    place === undefined ? 'Dismiss' : `Show ${place}`,
    () => choose({ place }, 'replace'),
  ]);
}
