// The nightly backup. Its timer fires every few minutes, and each invocation goes on with the night's run for
// as long as it may. Every step can be repeated, and a copy is removed only when another holds all that it does,
// or when its retention has ended.
import { messageOf, StoreError } from '../../../domain/errors.js';
import { ALL_TIME, DAY } from '../../../domain/time/time.js';
import { batchesOf } from '../../batches.js';
import { CAPS } from '../../caps.js';
import { mapFew } from '../../concurrency.js';
import type { BackupStore } from '../../ports/named-store.js';
import type { Pages, Uses } from '../../ports/parts.js';
import { sliceOf } from '../../stored/cells.js';
import { readLastBackup, saveLastBackup, type BackupRun, type LastBackup } from '../../stored/last-runs.js';
import { readManifest } from '../../stored/manifest.js';
import { readPositions } from '../../stored/positions.js';
import { timeKey } from '../../stored/sortable.js';
import { backupHead, finalRows } from './items.js';
import { storedManifest } from '../guards.js';
import { copyLetters } from './copy-letters.js';
import { copyPages } from './copy-pages.js';
import { decodeHead, encodeHead, encodeLine, type BackupHead } from './format.js';
import { folderOf, headName, listNights, namesIn, readHead, rowsOf, timeIn, type Night } from './layout.js';

type NightlyParts = Uses<Pages | 'clock' | 'deadLetters' | 'pins' | 'results' | 'settings' | 'warn'> & {
  backups: BackupStore;
};

export type NightlyOptions = Pick<BackupHead, 'builtInBoundaries'> & { retentionSeconds: number };

/** A run is due at this time of day in `TIME_ZONE`. */
const DUE_SECONDS = 3 * 3600;

const secondOf = (ms: number): number => Math.floor(ms / 1000);

const nightOf = (run: BackupRun): Night => ({
  time: secondOf(run.startedAtMs),
  folder: folderOf(run.manifestId),
});

function isDue({ settings, clock }: NightlyParts, { triedAtMs }: LastBackup): boolean {
  const dayOf = (time: number): number =>
    Math.floor((time + settings.zone.offsetAt(time) - DUE_SECONDS) / DAY);
  return triedAtMs === undefined || dayOf(secondOf(clock.nowMs())) > dayOf(secondOf(triedAtMs));
}

/** The positions are taken before any page, so that they claim no event that the copies lack. */
async function begin(
  parts: NightlyParts,
  { builtInBoundaries }: NightlyOptions,
): Promise<[BackupRun, string]> {
  const startedAtMs = parts.clock.nowMs();
  const head = await backupHead(parts, builtInBoundaries);
  const { id, prunedBefore } = head.manifest;
  const run = { startedAtMs, manifestId: id, prunedBefore, copiedBefore: ALL_TIME.start };
  const positions = (await readPositions(parts)).map((position) =>
    encodeLine({ kind: 'position', position }),
  );
  const text = encodeHead(head) + positions.join('');
  await parts.backups.put(headName('unfinished', nightOf(run)), text);
  return [run, text];
}

async function isOvertaken(parts: NightlyParts, run: BackupRun): Promise<boolean> {
  const { id, prunedBefore } = await storedManifest(parts);
  return id !== run.manifestId || prunedBefore !== run.prunedBefore;
}

async function* copyFinalRows(parts: NightlyParts, head: BackupHead): AsyncGenerator<void> {
  const { prunedBefore } = head.manifest;
  if (prunedBefore === null) return;
  const prefix = rowsOf(head);
  const copied = new Set((await namesIn(parts.backups, prefix)).map(timeIn));
  for await (const rows of batchesOf(finalRows(parts, prunedBefore, copied), CAPS.itemsBackedUp)) {
    await mapFew(rows, (row) =>
      parts.backups.put(prefix + timeKey(row.start), encodeLine({ kind: 'window', row })),
    );
    yield;
  }
}

/** Forgets the nights from before `keptFrom`, and then the pages that were pruned before every night that is left. */
async function* expire(parts: NightlyParts, tonight: Night, keptFrom: number): AsyncGenerator<void> {
  const { backups, settings } = parts;
  let prunedThrough = Infinity;
  for (const night of await listNights(backups)) {
    if (night.folder !== tonight.folder) continue;
    if (night.time <= keptFrom) {
      await backups.remove(headName('heads', night));
    } else {
      const { manifest } = (await readHead(backups, night)).head;
      prunedThrough = Math.min(prunedThrough, manifest.prunedThrough ?? -Infinity);
    }
  }
  if (!Number.isFinite(prunedThrough)) return;
  const edge = sliceOf(prunedThrough, settings.sliceSeconds);
  for await (const names of batchesOf(backups.names(`${tonight.folder}/pages/`), CAPS.itemsBackedUp)) {
    const expired = names.filter((name) => timeIn(name) < edge);
    await mapFew(expired, (name) => backups.remove(name));
    if (expired.length < names.length) return;
    yield;
  }
}

/** All the work of a run, whose head is `text`. It yields where it may stop. */
async function* stepsOf(
  parts: NightlyParts,
  run: BackupRun,
  text: string,
  { retentionSeconds }: NightlyOptions,
): AsyncGenerator<void> {
  const { backups } = parts;
  const night = nightOf(run);
  const keptFrom = night.time - retentionSeconds;
  yield* copyPages(parts, run);
  yield* copyFinalRows(parts, decodeHead(text.split('\n', 1)[0], "the nightly backup's head"));
  yield* copyLetters(parts, night, keptFrom);
  if (await isOvertaken(parts, run)) throw new StoreError('a prune or a restore began during the backup');
  await backups.put(headName('heads', night), text);
  yield* expire(parts, night, keptFrom);
  for (const name of await namesIn(backups, 'unfinished/')) await backups.remove(name);
}

async function goOn(parts: NightlyParts, last: LastBackup, options: NightlyOptions): Promise<void> {
  const deadlineMs = parts.clock.nowMs() + CAPS.backupMs;
  const begun = last.run && !(await isOvertaken(parts, last.run)) ? last.run : undefined;
  const saved = begun && (await parts.backups.get(headName('unfinished', nightOf(begun))));
  const [run, text] = begun && saved ? [begun, saved] : await begin(parts, options);
  last.run = run;
  delete last.fault;
  const steps = stepsOf(parts, run, text, options);
  while (!(await steps.next()).done) if (parts.clock.nowMs() > deadlineMs) return;
  delete last.run;
  last.triedAtMs = run.startedAtMs;
  if (run.damage) last.fault = `${run.damage}. Its earlier copies are kept`;
  else last.takenAtMs = run.startedAtMs;
}

/** One invocation of the backup's timer. */
export async function backUp(parts: NightlyParts, options: NightlyOptions): Promise<void> {
  const fresh: LastBackup = { version: 1, firstTriedAtMs: parts.clock.nowMs() };
  const last = (await readLastBackup(parts)) ?? fresh;
  if (!last.run && !isDue(parts, last)) return;
  // Until a record has come, no backup is missed.
  if (last.triedAtMs === undefined && !(await readManifest(parts))) return saveLastBackup(parts, fresh);
  try {
    await goOn(parts, last, options);
  } catch (error) {
    last.fault = messageOf(error);
    throw error;
  } finally {
    await saveLastBackup(parts, last);
  }
}
