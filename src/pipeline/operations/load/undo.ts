// `load --undo`: puts back what a replacement overwrote, as a further edit.
import { UsageError } from '../../../domain/errors.js';
import { overlap } from '../../../domain/time/spans.js';
import { formatTime, type Span } from '../../../domain/time/time.js';
import { giveRevision, saysTheSame, setVersion } from '../../../domain/trip/edits.js';
import {
  editOf,
  hasId,
  hasSide,
  markId,
  revisionOf,
  withOnlySide,
} from '../../../domain/trip/packed-trip.js';
import { SIDES, type Side } from '../../../domain/trip/records.js';
import {
  canBeUndone,
  closeReplacement,
  readOverwritten,
  readReplacements,
  type Overwritten,
  type ReplacementNote,
} from '../../stored/replacements.js';
import { Loader, type Loaded, type LoadParts } from './load.js';
import { voidsOf, findStored, type StoredTrip } from '../../stored/stored-trips.js';

export interface Undone extends Partial<Loaded> {
  range: Span;
  /** Rides and fares that are put back as they were, or voided since the replacement added them. */
  restored: number;
  /** Those that were changed again after the replacement, and stay so. */
  kept: number;
}

const describe = ({ number, range }: ReplacementNote): string =>
  `${number} (${formatTime(range.start)} to ${formatTime(range.end)})`;

async function noteToUndo(parts: LoadParts, number: number | undefined): Promise<ReplacementNote> {
  const notes = await readReplacements(parts);
  const open = notes.filter(canBeUndone);
  const note = notes.find((each) => each.number === number);
  if (note?.state === 'undone') return note;
  if (!note || !canBeUndone(note)) {
    const fault =
      number === undefined ? "needs a replacement's number" : `has no replacement ${number} to undo`;
    const choice = open.length > 0 ? `These can be undone: ${open.map(describe).join(', ')}` : 'None is kept';
    throw new UsageError(`--undo ${fault}. ${choice}`);
  }
  const later = open.findLast((each) => each.number > note.number && overlap(each.range, note.range));
  if (!later) return note;
  throw new UsageError(`replacement ${describe(later)} came after ${describe(note)}. Undo that one first`);
}

/** The edit that puts a half back. Undefined if a sender or an operator has changed it since. */
function putBack(side: Side, { was, is }: Overwritten, stored: StoredTrip): StoredTrip | undefined {
  const half = hasSide(was.words, was.at, side)
    ? { ...was, words: withOnlySide(side, was.words, was.at), at: 0, shard: stored.shard }
    : voidsOf(stored, [side]);
  const isRevised =
    editOf(stored.words, stored.at, side) === 0 &&
    revisionOf(stored.words, stored.at, side) > revisionOf(is.words, is.at, side);
  if (isRevised || !(saysTheSame(side, is, stored) || saysTheSame(side, half, stored))) return undefined;
  // The trip may have been stored before it had an entry.
  if (hasId(stored.words, stored.at)) {
    markId(half.words, half.at);
    half.cab ??= stored.cab;
  }
  setVersion(side, half, 0, 0);
  giveRevision(side, half, 'next', stored);
  return half;
}

/** A `dryRun` only counts. Running it again finishes one that died, and after that changes nothing. */
export async function undoReplacement(
  parts: LoadParts,
  number: number | undefined,
  dryRun: boolean,
): Promise<Undone> {
  const note = await noteToUndo(parts, number);
  const undone: Undone = { range: note.range, restored: 0, kept: 0 };
  const loader = dryRun ? undefined : await Loader.open(parts);
  for await (const changes of canBeUndone(note) ? readOverwritten(parts, note) : []) {
    const trips = await findStored(
      parts,
      changes.map(({ is }) => is),
    );
    const halves = changes.flatMap((change, index) => {
      const stored = trips[index];
      // A replacement that died may not have written what it had noted.
      if (!stored) return [];
      return SIDES.filter(
        (side) =>
          hasSide(change.is.words, change.is.at, side) &&
          hasSide(stored.words, stored.at, side) &&
          !saysTheSame(side, change.was, change.is),
      ).map((side) => putBack(side, change, stored));
    });
    const edits = halves.filter((half) => half !== undefined);
    undone.restored += edits.length;
    undone.kept += halves.length - edits.length;
    await loader?.store(edits, -Infinity);
  }
  if (!loader) return undone;
  const loaded = await loader.finish();
  await closeReplacement(parts, note, 'undone');
  return { ...loaded, ...undone };
}
