import { FormatError, only, TipstreamError } from '../../../domain/errors.js';
import { ALL_TIME, formatTime, type EpochSecond } from '../../../domain/time/time.js';
import { openPage, scanEntities } from '../../stored/cells.js';
import { scanLedger } from '../../stored/ledger.js';
import type { Pages, Uses } from '../../ports/parts.js';
import type { WindowRow } from '../../ports/results-store.js';
import { readPositions } from '../../stored/positions.js';
import { pinnedManifest } from '../../stored/results-pin.js';
import { chunksOf } from '../../../domain/time/spans.js';
import { CAPS } from '../../caps.js';
import { storedManifest } from '../guards.js';
import { letterNames, readLetters } from '../dead-letters/letters.js';
import { lastPassed } from '../refold.js';
import { readFirstPlaces } from '../../stored/first-places.js';
import { decodeEntries, ENTRY_PAGES, isEntryKey, pathOf } from '../../stored/ids/entries.js';
import type { Entity } from '../../ports/entity-store.js';
import { mapFew } from '../../concurrency.js';
import type { BackupItem, BackupHead } from './format.js';

type BackupParts = Uses<Pages | 'deadLetters' | 'pins' | 'results' | 'settings' | 'warn'>;

export async function backupHead(
  parts: Uses<'clock' | 'firstPlaces' | 'locator' | 'settings' | 'state'>,
  builtInBoundaries?: string,
): Promise<BackupHead> {
  return {
    createdAt: formatTime(Math.floor(parts.clock.nowMs() / 1000)),
    manifest: await storedManifest(parts),
    windowSeconds: parts.settings.windowSeconds,
    boundaries: parts.locator.fingerprint,
    passed: Math.min(Math.max(await lastPassed(parts), ALL_TIME.start), ALL_TIME.end),
    firstPlaces: await readFirstPlaces(parts),
    label: parts.settings.label,
    builtInBoundaries,
  };
}

/** A page of trips or of ids. It throws a `FormatError` if that cannot be opened. */
export async function itemOf(parts: Uses<Pages>, entity: Entity): Promise<BackupItem> {
  const { data } = entity;
  if (isEntryKey(entity)) return { kind: 'ids', path: decodeEntries(pathOf(entity), data).path, data };
  const { slice, shard, number } = await openPage(parts, entity);
  return { kind: 'page', slice, shard, number, data };
}

/** An entry is written before its cells. So its pages come last, and hold all that the others have of its trip. */
async function* allPages({ cells }: Uses<'cells'>): AsyncGenerator<Entity> {
  yield* scanEntities(cells, ALL_TIME);
  for (const keys of chunksOf(await cells.keys(ENTRY_PAGES), CAPS.calls))
    yield* (await mapFew(keys, (key) => cells.get(key))).filter((entity) => entity !== undefined);
}

/** A pruned window's row is the only copy of its totals. Those that start at a time in `except` are left out. */
export async function* finalRows(
  parts: Uses<'locator' | 'pins' | 'results' | 'settings'>,
  prunedBefore: EpochSecond,
  except: ReadonlySet<EpochSecond> = new Set(),
): AsyncGenerator<WindowRow> {
  await pinnedManifest(parts);
  for await (const entries of scanLedger(parts, { start: ALL_TIME.start, end: prunedBefore })) {
    const starts = entries
      .filter(({ final, start }) => final && !except.has(start))
      .map(({ start }) => start);
    for (const some of chunksOf(starts, CAPS.windowsFolded))
      yield* await parts.results.readWindows(some, true);
  }
}

/**
 * All that cannot be worked out again. It only reads, and is no snapshot: it holds at least every
 * record that was stored when it began. Positions come first, so that they claim no event that the
 * cells lack. A page that cannot be read is left out, and `onDamage` is told.
 */
export async function* backupItems(
  parts: BackupParts,
  { manifest }: BackupHead,
  onDamage: (error: FormatError) => void,
): AsyncGenerator<BackupItem> {
  for (const position of await readPositions(parts)) yield { kind: 'position', position };
  for await (const entity of allPages(parts)) {
    const item = await itemOf(parts, entity).catch(only(FormatError, onDamage));
    if (item) yield item;
  }
  if (manifest.prunedBefore !== null) {
    for await (const row of finalRows(parts, manifest.prunedBefore)) yield { kind: 'window', row };
  }
  const now = await storedManifest(parts);
  if (now.id !== manifest.id || now.prunedBefore !== manifest.prunedBefore) {
    throw new TipstreamError(
      'a prune or a restore began during the backup. Take it again when that has ended',
    );
  }
  for await (const named of readLetters(parts, letterNames(parts, {}))) {
    const { version, side, reason, detail, body, encoding, key } = named;
    yield { kind: 'letter', letter: { version, side, reason, detail, body, encoding, key } };
  }
}
