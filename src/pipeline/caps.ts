/**
 * How much work a step takes on at once. These bound memory and the size of a call, and no result may
 * depend on them. The product never changes them. The simulation shrinks them, so that a few trips are
 * enough to fill every page and batch: read a cap where it is used, and do not copy it into a constant.
 */
export const CAPS = {
  /** Storage calls that one step has under way. */
  calls: 8,
  /** Batches from the hubs that a process stores at once. */
  lanes: 4,
  /** Tries of a compare-and-set before the step fails. */
  attempts: 30,

  /** Pages of cells in one query, and keys of pages or markers in a query that fetches little else. */
  pagesPerQuery: 200,
  keysPerQuery: 1000,
  /** Pages that a list of trips reads before it looks whether it has enough. */
  pagesPerRun: 32,
  /** Cells that a trigger reads with one query. */
  cellsPerRun: 128,
  /** A batch whose newest event has waited longer than this is of a backlog. */
  backlogMs: 300_000,
  /** A trigger remembers the keys of a cell with this many sealed pages, and so many keys in all, at 4 bytes each. */
  sealedPagesInBusyCell: 3,
  keysRemembered: 6_000_000,
  /** Cabs whose shards are remembered: a power of two. New York had about 35,000 pairs of a medallion and a driver in a month. */
  cabsRemembered: 2 ** 17,
  /** The timer remembers the fold of a slice with this many pages, in about so many bytes in all. */
  pagesInBusySlice: 12,
  foldedBytes: 96_000_000,

  /** A tick starts no more work after this long. What is left waits for the next. */
  tickMs: 20_000,
  /** Of that, a sweep takes no more than this, so that new windows do not wait for it. */
  sweepMs: 8_000,
  /** The timer stores the sums that are due this often, so many at a step, and starts no step after so long. */
  sumsEveryMs: 3_600_000,
  sumsStored: 24,
  sumsMs: 6_000,
  /** After a tick, the timer starts reading no more from the hubs after this long, and asks for so many events at once. */
  catchUpMs: 8_000,
  eventsReread: 10_000,
  /** Markers whose windows a tick closes together, and those for which it looks for closed windows together. */
  markersClosed: 16,
  markersChecked: 200,

  /** Windows that a command folds together. */
  windowsFolded: 64,
  /** Windows that a question lists with one call. */
  windowsListed: 10_000,
  /** What the API keeps: the rows of most of a year of busy hours, and a year's sums both by date and by hour of the week. */
  bytesOfKeptRows: 96 * 2 ** 20,
  bytesOfKeptSums: 56 * 2 ** 20,
  /** Windows, and stored sums, that a sum reads with one call. */
  windowsSummed: 96,
  sumsRead: 32,
  /** Windows outside the ledger whose rows and live counters a reader fetches together. */
  windowsUnlisted: 500,
  /** Windows that an export lists, and reads, with one call. */
  windowsListedForExport: 5_000,
  windowsReadForExport: 100,
  /** Live counters that a refold writes with one call. */
  liveRowsWritten: 64,
  /** A load merges whole slices together, until they hold about this many halves or are this many. */
  halvesLoaded: 150_000,
  slicesLoaded: 256,
  /** Dead letters that are read together. */
  lettersRead: 32,
  /** The nightly backup starts no more work after this long, which is half of a function's time, and copies so many items together. */
  backupMs: 300_000,
  itemsBackedUp: 64,
  /** A restore takes this many runs of a backup's items together. A run is one slice's pages, or a few other items. */
  runsRestored: 8,
  itemsPerRun: 32,
};
