import type { Arrival } from '../../domain/cells/merge.js';
import { halfLetter } from '../../domain/dead-letters/letters.js';
import { mergeIntoPage, type Incoming, type Merged } from '../../domain/cells/merge.js';
import { pickupOf } from '../../domain/trip/packed-trip.js';
import { encodePage } from '../../domain/cells/page-codec.js';
import { shardOf } from '../../domain/cells/shard.js';
import { CAPS } from '../caps.js';
import {
  describePage,
  openPage,
  pageKey,
  pageRange,
  readPage,
  sliceOf,
  unstoredPage,
  type CellName,
  type PageName,
  type StoredPage,
} from '../stored/cells.js';
import { inTurn, mapFew, untilWon } from '../concurrency.js';
import { storeLetters } from '../stored/dead-letters.js';
import type { Pages, Uses } from '../ports/parts.js';
import type { Entity, EntityKey } from '../ports/entity-store.js';
import { conflictOf, type BatchTally } from './tally.js';
import type { Page } from '../../domain/cells/page.js';
import type { SealedPages } from '../ports/caches.js';
import { listRemembered, rememberSealedPages, takeSealedPages, type CellListing } from './sealed-pages.js';

type MergeCellsParts = Uses<
  Pages | 'turns' | 'clock' | 'deadLetters' | 'pageCapacity' | 'sealedPages' | 'settings' | 'telemetry'
>;

/** A stored trip no longer has the cab that gave it its shard, so a new version of it names the shard. */
export type Routed = Arrival | (Incoming & { shard: number });

export type ConflictTally = Pick<BatchTally, 'addConflicts' | 'writeConflicts'>;

interface CellWork extends CellName {
  id: number;
  known?: SealedPages;
  arrivals: Routed[];
}

export interface CellsMerged {
  cells: number;
  /** Cells of which the batch had to merge into many pages. */
  pagedCells: number;
  taken: number;
  joined: number;
  overruled: number;
}

/** One query reads the cells of a run. A run may hold this many cells that are not wanted for each that is. */
const SPARE_CELLS = 2;
const MANY_PAGES = 8;

function groupByCell({ settings }: Uses<'settings'>, arrivals: readonly Routed[]): CellWork[] {
  const cells = new Map<number, CellWork>();
  for (const arrival of arrivals) {
    const slice = sliceOf(pickupOf(arrival.words, arrival.at), settings.sliceSeconds);
    const shard = 'shard' in arrival ? arrival.shard : shardOf(arrival.cab, settings.shards);
    const id = (slice / settings.sliceSeconds) * settings.shards + shard;
    const cell = cells.get(id);
    if (cell) cell.arrivals.push(arrival);
    else cells.set(id, { id, slice, shard, arrivals: [arrival] });
  }
  return [...cells.values()].sort((a, b) => a.id - b.id);
}

/** A rectangle of slices and shards, and the cells in it that have work. */
interface Run {
  cells: CellWork[];
  shards: [first: number, last: number];
}

/** A remembered cell is in no run, and ends one, which would otherwise read all its pages. */
function runsOf(cells: readonly CellWork[], sliceSeconds: number): Run[] {
  const runs: Run[] = [];
  for (const [index, cell] of cells.entries()) {
    if (cell.known) continue;
    const run = runs.at(-1);
    if (run && !cells[index - 1].known) {
      const shards: Run['shards'] = [
        Math.min(run.shards[0], cell.shard),
        Math.max(run.shards[1], cell.shard),
      ];
      const area = ((cell.slice - run.cells[0].slice) / sliceSeconds + 1) * (shards[1] - shards[0] + 1);
      if (area <= Math.min(CAPS.cellsPerRun, (run.cells.length + 2) * (1 + SPARE_CELLS))) {
        run.cells.push(cell);
        run.shards = shards;
        continue;
      }
    }
    runs.push({ cells: [cell], shards: [cell.shard, cell.shard] });
  }
  return runs;
}

const idOf = ({ partition, row }: EntityKey): string => `${partition}/${row}`;

async function mergePage(
  parts: MergeCellsParts,
  name: PageName,
  listed: Entity | 'unread' | undefined,
  arrivals: readonly Routed[],
  tally: ConflictTally,
): Promise<Merged<Routed> & { stored: StoredPage }> {
  const { cells, locator, telemetry } = parts;
  return untilWon(parts.clock, describePage(name), async (isRetry) => {
    if (isRetry) telemetry.record('writeretries', 1);
    const stored =
      isRetry || listed === 'unread'
        ? await readPage(parts, name)
        : listed
          ? await openPage(parts, listed)
          : unstoredPage(parts, name);
    const merged = mergeIntoPage(stored.page, arrivals, parts.pageCapacity);
    // Losers are kept and counted before the write, which forgets a stored one.
    const letters = merged.losers.map((half) => halfLetter(half, 'conflict', locator.names));
    await storeLetters(parts, letters);
    tally.addConflicts(letters.map((letter, index) => conflictOf(letter, merged.losers[index].key.pickup)));
    if (merged.changed) {
      if (letters.length > 0) await tally.writeConflicts();
      stored.page.version++;
      if (!(await cells.put(pageKey(name), encodePage(stored.page), stored.etag))) return undefined;
    }
    return { ...merged, stored };
  });
}

/**
 * Merges halves into their cells. A key reaches a page only after every page before it was seen
 * stored as sealed and without it, so no two pages ever hold one key. `onPage` is told of each page
 * that holds one of the keys, changed or not, as it then stood.
 */
export async function mergeCells(
  parts: MergeCellsParts,
  arrivals: readonly Routed[],
  tally: ConflictTally,
  onPage: (stored: StoredPage) => void = () => undefined,
): Promise<CellsMerged> {
  const work = groupByCell(parts, arrivals);
  const sum: CellsMerged = { cells: work.length, pagedCells: 0, taken: 0, joined: 0, overruled: 0 };

  async function mergeCell(
    { slice, shard, arrivals: left }: CellWork,
    { entities, known, wanted }: CellListing,
  ): Promise<void> {
    const listed = new Map(entities.map((entity) => [idOf(entity), entity]));
    const later: Page[] = [];
    let pages = 0;
    for (let number = 0; left.length > 0; number++) {
      const isRemembered = number < wanted.length;
      if (isRemembered && !wanted[number]) continue;
      const name = { slice, shard, number };
      const { stored, overflow, taken, joined, overruled } = await mergePage(
        parts,
        name,
        isRemembered ? 'unread' : listed.get(idOf(pageKey(name))),
        left,
        tally,
      );
      if (overflow.length < left.length) onPage(stored);
      sum.taken += taken;
      sum.joined += joined;
      sum.overruled += overruled;
      if (++pages === MANY_PAGES) sum.pagedCells++;
      if (!isRemembered) later.push(stored.page);
      left = overflow;
    }
    rememberSealedPages(parts, { slice, shard }, known, later);
  }

  // Batches of one process that share a cell take turns. They would otherwise race, and the loser read it again.
  await inTurn(
    parts.turns,
    work.map(({ id }) => id),
    async () => {
      for (const cell of work) cell.known = takeSealedPages(parts, cell);
      await mapFew(work, async (cell) => {
        if (cell.known) await mergeCell(cell, await listRemembered(parts, cell, cell.known, cell.arrivals));
      });
      await mapFew(runsOf(work, parts.settings.sliceSeconds), async ({ cells, shards }) => {
        const slices = { start: cells[0].slice, end: cells[cells.length - 1].slice + 1 };
        const entities = await parts.cells.list(pageRange(slices, shards));
        await mapFew(cells, (cell) => mergeCell(cell, { entities, wanted: [] }));
      });
    },
  );
  return sum;
}
