import { decodeJson, encodeJson } from '../../../domain/binary/bytes.js';
import type { Watermarks } from '../../../domain/progress/watermark.js';
import type { Uses } from '../../ports/parts.js';

/** What the timer last saw, kept for readers, which do not ask the hubs themselves. */
export interface LastTick {
  version: 1;
  atMs: number;
  watermarks: Watermarks;
  /** The time of the last tick at which the watermark rose or was idle. An earlier release kept none. */
  advancedAtMs?: number;
  /** Why a hub did not answer, why nothing may be published, and why a window could not be closed. */
  hubFault?: string;
  obstacle?: string;
  closeFault?: string;
}

const KEY = { partition: 'tick', row: 'last' };

export const saveLastTick = ({ state }: Uses<'state'>, tick: LastTick): Promise<void> =>
  state.overwrite(KEY, encodeJson(tick));

export async function readLastTick({ state }: Uses<'state'>): Promise<LastTick | undefined> {
  const entity = await state.get(KEY);
  return entity && decodeJson<LastTick>(entity.data, "the timer's last tick", ['atMs', 'watermarks']);
}
