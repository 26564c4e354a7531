import { decodeJson, encodeJson } from '../../../domain/binary/bytes.js';
import { FormatError } from '../../../domain/errors.js';
import type { EpochSecond } from '../../../domain/time/time.js';
import type { Uses } from '../../ports/parts.js';
import type { EventRow } from '../../ports/webhook.js';
import { viewOf } from '../manifest.js';

/** What the timer last found when it looked for the unusual. All of it can be worked out again. */
export interface LastWatch<Latest> {
  version: 1;
  view: string;
  atMs: number;
  /** It looks again when this changes. Absent when records were still to be folded. */
  occasion?: string;
  /** The windows before this time were judged for good, when so many records had been loaded. */
  done?: { through: EpochSecond; loaded: number };
  latest?: Latest;
  /** The weightiest of the rows that are unusual now, for the webhook. */
  rows?: EventRow[];
  fault?: string;
}

type Parts = Uses<'locator' | 'settings' | 'state'>;

const KEY = { partition: 'tick', row: 'unusual' };

export function saveLastWatch<Latest>(
  parts: Parts,
  watch: Omit<LastWatch<Latest>, 'version' | 'view'>,
): Promise<void> {
  const stored: LastWatch<Latest> = { ...watch, version: 1, view: viewOf(parts) };
  return parts.state.overwrite(KEY, encodeJson(stored));
}

/** One that is damaged, or was made of other windows or boundaries, is as good as none. */
export async function readLastWatch<Latest>(parts: Parts): Promise<LastWatch<Latest> | undefined> {
  const entity = await parts.state.get(KEY);
  try {
    const watch =
      entity && decodeJson<LastWatch<Latest>>(entity.data, "the timer's last watch", ['view', 'atMs']);
    return watch?.view === viewOf(parts) ? watch : undefined;
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}
