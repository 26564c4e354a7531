import { setFlagsFromString } from 'node:v8';
import type { Uses } from '../../pipeline/ports/parts.js';

const MUCH_KEPT_BYTES = 32 * 2 ** 20;

let keepsMuch = false;
let longReplies = 0;

/** 0 leaves it to V8. */
const setGrowth = (): void =>
  setFlagsFromString(`--heap-growing-percent=${keepsMuch || longReplies > 0 ? 30 : 0}`);

/**
 * V8 lets its heap grow to four times what is in use, and an API that keeps a year of windows would outgrow
 * a 512 MB instance. Collecting sooner doubles the triggers' time, so it begins only once the API keeps much.
 */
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
