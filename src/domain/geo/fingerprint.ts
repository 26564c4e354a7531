import type { NeighborhoodFeature } from './shapes.js';

/** Coordinates count to a hundred-millionth, about a millimeter in degrees, so saving a file again keeps its print. */
const STEPS = 1e8;

/**
 * Tells one set of boundaries from another; `system` names the coordinates' system when they are not
 * degrees. It is stored with users' data, so it must never change for the same input. It uses only
 * arithmetic that every platform does alike, and guards against mistakes, not against forgery.
 */
export function fingerprintOf(features: readonly NeighborhoodFeature[], system = ''): string {
  let a = 0x811c9dc5 | 0;
  let b = 0x2545f491;
  const add = (word: number): void => {
    a = Math.imul(a ^ word, 0x9e3779b1);
    a ^= a >>> 15;
    b = Math.imul(b + word + a, 0x85ebca6b);
    b ^= b >>> 13;
  };
  const addText = (text: string): void => {
    add(text.length);
    for (let i = 0; i < text.length; i++) add(text.charCodeAt(i));
  };
  const addCoordinate = (value: number): void => {
    const steps = Math.round(value * STEPS);
    add(steps | 0);
    add(Math.floor(steps / 2 ** 32) | 0);
  };
  addText(system);
  for (const { name, id, polygons } of features) {
    addText(name);
    addText(id === undefined ? '' : `#${id}`);
    add(polygons.length);
    for (const rings of polygons) {
      add(rings.length);
      for (const ring of rings) {
        add(ring.length);
        for (const position of ring) {
          addCoordinate(position[0]);
          addCoordinate(position[1]);
        }
      }
    }
  }
  add(features.length);
  return [a, b].map((word) => (word >>> 0).toString(16).padStart(8, '0')).join('');
}
