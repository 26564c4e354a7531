import type { DeadLetter } from '../../../domain/dead-letters/dead-letter.js';
import { FormatError, TipstreamError } from '../../../domain/errors.js';
import type { Position } from '../../../domain/progress/position.js';
import { ALL_TIME, type EpochSecond } from '../../../domain/time/time.js';
import { openPage, scanEntities, type PageName } from '../../stored/cells.js';
import { scanLedger } from '../../stored/ledger.js';
import type { Manifest } from '../../stored/manifest.js';
import type { Pages, Uses } from '../../ports/parts.js';
import type { WindowRow } from '../../ports/results-store.js';
import { readPositions } from '../../stored/positions.js';
import { pinnedManifest } from '../../stored/results-pin.js';
import { chunksOf } from '../../../domain/time/spans.js';
import { CAPS } from '../../caps.js';
import { storedManifest } from '../guards.js';
import { letterNames, readLetters } from '../dead-letters/letters.js';
import { lastPassed } from '../refold.js';
import type { FirstPlaces } from '../../../domain/cells/place-page.js';
import { readFirstPlaces } from '../../stored/first-places.js';

type BackupParts = Uses<Pages | 'deadLetters' | 'pins' | 'results' | 'settings' | 'warn'>;

/** What a backup says of the pipeline that it was taken from. */
export interface BackupHead {
  manifest: Manifest;
  windowSeconds: number;
  /** The fingerprint of the boundaries in use. A version-1 backup has it in its manifest. */
  boundaries?: string;
  firstPlaces?: FirstPlaces;
  /** Windows that end by this time had been passed by the watermark. */
  passed: EpochSecond;
}

/** In a backup they come in this order, and pages in the order of their keys. */
export type BackupItem =
  | { kind: 'position'; position: Position }
  | ({ kind: 'page'; data: Uint8Array } & PageName)
  | { kind: 'window'; row: WindowRow }
  | { kind: 'letter'; letter: DeadLetter };

export async function backupHead(
  parts: Uses<'firstPlaces' | 'locator' | 'settings' | 'state'>,
): Promise<BackupHead> {
  const manifest = await storedManifest(parts);
  const passed = Math.min(Math.max(await lastPassed(parts), ALL_TIME.start), ALL_TIME.end);
  const view = { windowSeconds: parts.settings.windowSeconds, boundaries: parts.locator.fingerprint };
  return { manifest, ...view, firstPlaces: await readFirstPlaces(parts), passed };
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
  for await (const entity of scanEntities(parts.cells, ALL_TIME)) {
    let name: PageName;
    try {
      name = await openPage(parts, entity);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      onDamage(error);
      continue;
    }
    yield { kind: 'page', slice: name.slice, shard: name.shard, number: name.number, data: entity.data };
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
