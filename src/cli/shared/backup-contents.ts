import { foldTrips, type Folded } from '../../domain/totals/fold.js';
import { decodePage } from '../../domain/cells/page-codec.js';
import { DAY } from '../../domain/time/time.js';
import { TimeZone } from '../../domain/time/time-zone.js';
import { addCounts, zeroCounts, type Counts } from '../../domain/totals/counts.js';
import { decodeDetails, decodeTotals } from '../../domain/totals/window-codec.js';
import { Windowing } from '../../domain/time/windowing.js';
import { describePage } from '../../pipeline/stored/cells.js';
import type { BackupItem } from '../../pipeline/operations/backup/format.js';
import { describeWindow } from '../../pipeline/stored/windows.js';
import { counted } from './terminal.js';
import { decodeEntries } from '../../pipeline/stored/ids/entries.js';

/** The counts are those of the pages. */
export interface Contents extends Counts {
  pages: number;
  prunedWindows: number;
  deadLetters: number;
}

const ANY_WINDOWS = new Windowing(DAY, TimeZone.UTC);

export const noContents = (): Contents => ({ ...zeroCounts(), pages: 0, prunedWindows: 0, deadLetters: 0 });

/** Opens an item's packed bytes, and so throws a `FormatError` if they are damaged. */
export function addItem(contents: Contents, item: BackupItem, file: string): void {
  if (item.kind === 'page') {
    const folded: Folded = new Map();
    foldTrips(decodePage(item.data, `${describePage(item)} in ${file}`).trips, ANY_WINDOWS, folded);
    for (const counts of folded.values()) addCounts(contents, counts);
    contents.pages++;
  } else if (item.kind === 'ids') {
    addCounts(contents, decodeEntries(item.path, item.data).entries.offsets());
    contents.pages++;
  } else if (item.kind === 'window') {
    const name = `${describeWindow(item.row)} in ${file}`;
    decodeTotals(item.row.totals, name);
    decodeDetails(item.row.details, name);
    contents.prunedWindows++;
  } else if (item.kind === 'letter') {
    contents.deadLetters++;
  }
}

export function describeContents(contents: Contents): string {
  const { trips, waitingRides, waitingFares, pages, prunedWindows, deadLetters } = contents;
  const halves = counted(waitingRides + waitingFares, 'waiting half', 'waiting halves');
  const pruned = prunedWindows > 0 ? `, the totals of ${counted(prunedWindows, 'pruned window')}` : '';
  return `${counted(trips, 'trip')} and ${halves} in ${counted(pages, 'page')}${pruned}, and ${counted(deadLetters, 'dead letter')}`;
}
