import { decodeJson, encodeJson } from '../../../domain/binary/bytes.js';
import { DamageError } from '../../../domain/errors.js';
import type { EpochSecond } from '../../../domain/time/time.js';
import type { Uses } from '../../ports/parts.js';

/** A nightly backup that has begun. Each invocation of its timer goes on from here. */
export interface BackupRun {
  startedAtMs: number;
  /** It starts again if the cells become others, or are pruned. */
  manifestId: string;
  prunedBefore: EpochSecond | null;
  /** The slices before this time are copied. */
  copiedBefore: EpochSecond;
  /** The partition of the last page of trip ids that was copied. */
  idsCopiedThrough?: string;
  /** The first page that could not be read. */
  damage?: string;
}

/** How the nightly backup is doing. The backup itself does not depend on this record. */
export interface LastBackup {
  version: 1;
  firstTriedAtMs: number;
  /** When the last backup began that went to its end, and the last that also read every page. */
  triedAtMs?: number;
  takenAtMs?: number;
  run?: BackupRun;
  fault?: string;
}

const KEY = { partition: 'tick', row: 'backup' };

export const backupAgeMs = (last: LastBackup, nowMs: number): number =>
  nowMs - (last.takenAtMs ?? last.firstTriedAtMs);

export const saveLastBackup = ({ state }: Uses<'state'>, last: LastBackup): Promise<void> =>
  state.overwrite(KEY, encodeJson(last));

/** A damaged record counts as none, and the next run writes another. */
export async function readLastBackup({ state }: Uses<'state'>): Promise<LastBackup | undefined> {
  const entity = await state.get(KEY);
  try {
    return entity && decodeJson<LastBackup>(entity.data, "the nightly backup's progress", ['firstTriedAtMs']);
  } catch (error) {
    if (!(error instanceof DamageError)) throw error;
    return undefined;
  }
}

/** The timer that closes windows reports this, so that the age goes on rising if the backup's own timer stops. */
export async function recordBackupAge(
  parts: Uses<'clock' | 'settings' | 'state' | 'telemetry'>,
): Promise<void> {
  const last = parts.settings.backup && (await readLastBackup(parts));
  if (last) parts.telemetry.record('backupageseconds', backupAgeMs(last, parts.clock.nowMs()) / 1000);
}
