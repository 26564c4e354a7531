// V8 lets its heap grow to four times what is in use, which is too much for a 512 MB instance.
import { setFlagsFromString } from 'node:v8';
import type { Uses } from '../pipeline/ports/parts.js';

const MUCH_KEPT_BYTES = 32 * 2 ** 20;

let keepsMuch = false;
let longReplies = 0;

/** The heap may usually grow by four fifths. Holding it tighter slows the triggers, so that is done only while it is large. */
export const setGrowth = (): void =>
  setFlagsFromString(`--heap-growing-percent=${keepsMuch || longReplies > 0 ? 30 : 80}`);

/** For an API that has come to keep much, such as a year of windows. */
export function keepHeapTight({ keptRows, keptSums }: Uses<'keptRows' | 'keptSums'>): void {
  if (keepsMuch || keptRows.calculatedSize + keptSums.calculatedSize < MUCH_KEPT_BYTES) return;
  keepsMuch = true;
  setGrowth();
}

/** For a reply that may go through a million rows. */
export async function whileHeapIsTight<T>(work: () => Promise<T>): Promise<T> {
  longReplies++;
  setGrowth();
  try {
    return await work();
  } finally {
    longReplies--;
    setGrowth();
  }
}
