import { decodeJson, encodeJson } from '../../../domain/binary/bytes.js';
import type { Side } from '../../../domain/trip/records.js';
import type { Uses } from '../../ports/parts.js';

/** A partition of which no trigger has stored an event since `sinceMs`, though some were waiting. */
export interface Standstill {
  side: Side;
  partition: string;
  /** The highest sequence number that is stored, or -1. */
  highest: number;
  sinceMs: number;
  /** The timer has taken over its reading. */
  isStuck: boolean;
}

/** What the timer knows of events that the triggers have missed. */
export interface LastCatchUp {
  version: 1;
  standstills: Standstill[];
  fault?: string;
}

const KEY = { partition: 'tick', row: 'catch-up' };

export const saveLastCatchUp = ({ state }: Uses<'state'>, last: LastCatchUp): Promise<void> =>
  state.overwrite(KEY, encodeJson(last));

export async function readLastCatchUp({ state }: Uses<'state'>): Promise<LastCatchUp | undefined> {
  const entity = await state.get(KEY);
  return entity && decodeJson<LastCatchUp>(entity.data, "the timer's last catching up", ['standstills']);
}
