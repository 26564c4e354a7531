// What each of the timers last did. Each has one small record, which it writes over.
import { decodeJson, encodeJson } from '../../domain/binary/bytes.js';
import { DamageError, FormatError, only } from '../../domain/errors.js';
import type { Watermarks } from '../../domain/progress/watermark.js';
import type { EpochSecond } from '../../domain/time/time.js';
import type { Side } from '../../domain/trip/records.js';
import type { Uses } from '../ports/parts.js';
import type { EventRow } from '../ports/webhook.js';
import { viewOf } from './manifest.js';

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

async function read<Last extends { version: 1 }>(
  { state }: Uses<'state'>,
  row: string,
  name: string,
  members: (keyof Last)[],
): Promise<Last | undefined> {
  const entity = await state.get({ partition: 'tick', row });
  return entity && decodeJson<Last>(entity.data, name, members);
}

const saver =
  <Last extends { version: 1 }>(row: string) =>
  ({ state }: Uses<'state'>, last: Last): Promise<void> =>
    state.overwrite({ partition: 'tick', row }, encodeJson(last));

export const saveLastTick = saver<LastTick>('last');
export const saveLastCatchUp = saver<LastCatchUp>('catch-up');
export const saveLastBackup = saver<LastBackup>('backup');

export const readLastTick = (parts: Uses<'state'>): Promise<LastTick | undefined> =>
  read(parts, 'last', "the timer's last tick", ['atMs', 'watermarks']);

export const readLastCatchUp = (parts: Uses<'state'>): Promise<LastCatchUp | undefined> =>
  read(parts, 'catch-up', "the timer's last catching up", ['standstills']);

/** A damaged record counts as none, and the next run writes another. */
export const readLastBackup = (parts: Uses<'state'>): Promise<LastBackup | undefined> =>
  read<LastBackup>(parts, 'backup', "the nightly backup's progress", ['firstTriedAtMs']).catch(
    only(DamageError),
  );

type WatchParts = Uses<'locator' | 'settings' | 'state'>;

export const saveLastWatch = <Latest>(
  parts: WatchParts,
  watch: Omit<LastWatch<Latest>, 'version' | 'view'>,
): Promise<void> => saver<LastWatch<Latest>>('unusual')(parts, { ...watch, version: 1, view: viewOf(parts) });

/** One that is damaged, or was made of other windows or boundaries, is as good as none. */
export const readLastWatch = <Latest>(parts: WatchParts): Promise<LastWatch<Latest> | undefined> =>
  read<LastWatch<Latest>>(parts, 'unusual', "the timer's last watch", ['view', 'atMs']).then(
    (watch) => (watch?.view === viewOf(parts) ? watch : undefined),
    only(FormatError),
  );

export const backupAgeMs = (last: LastBackup, nowMs: number): number =>
  nowMs - (last.takenAtMs ?? last.firstTriedAtMs);

/** The timer that closes windows reports this, so that the age goes on rising if the backup's own timer stops. */
export async function recordBackupAge(
  parts: Uses<'clock' | 'settings' | 'state' | 'telemetry'>,
): Promise<void> {
  const last = parts.settings.backup && (await readLastBackup(parts));
  if (last) parts.telemetry.record('backupageseconds', backupAgeMs(last, parts.clock.nowMs()) / 1000);
}
