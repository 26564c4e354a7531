// What each `load --replace` overwrote, so that it can be undone. A replacement has a note, and pages in which
// each trip as it was is followed by the halves that took its place.
import { decodeJson, encodeJson } from '../../domain/binary/bytes.js';
import { incomingOf, type Incoming } from '../../domain/cells/merge.js';
import { decodePage, encodePage } from '../../domain/cells/page-codec.js';
import { emptyPage, PAGE_CAPACITY, type Page } from '../../domain/cells/page.js';
import { overlap } from '../../domain/time/spans.js';
import { ALL_TIME, type EpochSecond, type Span } from '../../domain/time/time.js';
import { hasId, hasPickup, packVoids, pickupOf, WORDS } from '../../domain/trip/packed-trip.js';
import { CAPS } from '../caps.js';
import { mapFew, untilWon } from '../concurrency.js';
import type { EntityKey, EntityRange } from '../ports/entity-store.js';
import type { Pages, Uses } from '../ports/parts.js';
import { placed } from './cells.js';

export interface ReplacementNote {
  version: 1;
  number: number;
  range: Span;
  /** The digest of its records. */
  files?: string;
  /** The earliest pickup that its pages hold. */
  oldest: EpochSecond;
  /** One that is `undone` or `forgotten` has no pages, and keeps its number from being used again. */
  state: 'begun' | 'done' | 'undone' | 'forgotten';
  /** So many pages were written, or were about to be. */
  pages: number;
}

/** A stored trip before a replacement, and the halves that the replacement wrote over it. */
export interface Overwritten {
  was: Incoming;
  is: Incoming;
}

const REPLACEMENTS_KEPT = 10;
const NOTES = 'replacements';

const rowOf = (number: number): string => String(number).padStart(9, '0');
const noteKey = (number: number): EntityKey => ({ partition: NOTES, row: rowOf(number) });
const partitionOf = ({ number }: ReplacementNote): string => `undo-${rowOf(number)}`;
const pagesOf = (note: ReplacementNote): EntityRange => ({
  partitions: [partitionOf(note), partitionOf(note)],
});

export const canBeUndone = ({ state }: ReplacementNote): boolean => state === 'begun' || state === 'done';

/** Oldest first. */
export async function readReplacements({ state }: Uses<'state'>): Promise<ReplacementNote[]> {
  return (await state.list({ partitions: [NOTES, NOTES] })).map(({ data, row }) =>
    decodeJson<ReplacementNote>(data, `the note of replacement ${row}`, [
      'number',
      'range',
      'oldest',
      'state',
      'pages',
    ]),
  );
}

const saveNote = ({ state }: Uses<'state'>, note: ReplacementNote): Promise<void> =>
  state.overwrite(noteKey(note.number), encodeJson(note));

/** Deletes a replacement's pages. The note changes first, so that a part of them is never taken for the whole. */
export async function closeReplacement(
  parts: Uses<'state'>,
  note: ReplacementNote,
  state: 'undone' | 'forgotten',
): Promise<void> {
  if (note.pages === 0 && !canBeUndone(note)) return;
  const closed = canBeUndone(note) ? { ...note, state } : note;
  await saveNote(parts, closed);
  await mapFew(await parts.state.keys(pagesOf(note)), (key) => parts.state.remove(key));
  await saveNote(parts, { ...closed, pages: 0 });
}

/** No copy of a pruned trip may stay. */
export async function forgetReplacementsBefore(parts: Uses<'state'>, time: EpochSecond): Promise<void> {
  for (const note of await readReplacements(parts))
    if (note.oldest < time) await closeReplacement(parts, note, 'forgotten');
}

/** What a replacement overwrote, some pages at a time. */
export async function* readOverwritten(
  parts: Uses<Pages | 'state'>,
  note: ReplacementNote,
): AsyncGenerator<Overwritten[]> {
  for (let first = 0; first < note.pages; first += CAPS.pagesPerRun) {
    const rows = [rowOf(first), rowOf(first + CAPS.pagesPerRun - 1)] as const;
    const trips: Incoming[] = [];
    for (const { data, row } of await parts.state.list({ ...pagesOf(note), rows }))
      trips.push(...incomingOf(await placed(parts, decodePage(data, `page ${row} of ${partitionOf(note)}`))));
    yield trips.flatMap((was, index) => (index % 2 === 0 ? { was, is: trips[index + 1] } : []));
  }
}

/** Keeps what one replacement overwrites. One that overwrites nothing leaves no note. */
export class UndoLog {
  private readonly unsaved: Page[] = [];
  private oldest = ALL_TIME.end;

  private constructor(
    private readonly parts: Uses<'clock' | 'locator' | 'state'>,
    private readonly own: Pick<ReplacementNote, 'range' | 'files'>,
    private note: ReplacementNote | undefined,
  ) {}

  /** It goes on with a replacement of the same range and files that died, so that both runs are undone as one. */
  static async open(
    parts: Uses<'clock' | 'locator' | 'state'>,
    range: Span,
    files?: string,
  ): Promise<UndoLog> {
    const last = (await readReplacements(parts)).findLast(
      (note) => canBeUndone(note) && overlap(note.range, range),
    );
    const died =
      last?.state === 'begun' &&
      last.files === files &&
      last.range.start === range.start &&
      last.range.end === range.end;
    return new UndoLog(parts, { range, files }, died ? last : undefined);
  }

  /** A trip that was not stored is kept as its key alone. */
  add(was: Incoming | undefined, is: Incoming): void {
    if ((this.unsaved.at(-1)?.trips.size ?? Infinity) >= PAGE_CAPACITY)
      this.unsaved.push({ ...emptyPage(), boundaries: this.parts.locator.fingerprint });
    const { trips, cabs } = this.unsaved[this.unsaved.length - 1];
    const index = trips.add(was ?? is, (was ?? is).at);
    if (!was) packVoids([], trips.words, index * WORDS);
    trips.add(is, is.at);
    cabs.push(was?.cab, hasId(is.words, is.at) ? is.cab : undefined);
    for (const { words, at } of [was ?? is, is])
      if (hasPickup(words, at)) this.oldest = Math.min(this.oldest, pickupOf(words, at));
  }

  async save(): Promise<void> {
    const pages = this.unsaved.splice(0);
    if (pages.length === 0) return;
    const before = this.note ?? (await this.begin());
    this.note = {
      ...before,
      oldest: Math.min(before.oldest, this.oldest),
      pages: before.pages + pages.length,
    };
    await saveNote(this.parts, this.note);
    await mapFew(pages.entries(), ([index, page]) =>
      this.parts.state.overwrite(
        { partition: partitionOf(before), row: rowOf(before.pages + index) },
        encodePage(page),
      ),
    );
  }

  /** Gives the replacement's number. */
  async finish(): Promise<number | null> {
    const { parts, note } = this;
    if (!note) return null;
    const notes = await readReplacements(parts);
    const kept = notes.filter(canBeUndone).slice(-REPLACEMENTS_KEPT);
    for (const each of notes) if (!kept.includes(each)) await closeReplacement(parts, each, 'forgotten');
    await saveNote(parts, { ...note, state: 'done' });
    return note.number;
  }

  private begin(): Promise<ReplacementNote> {
    const { parts, own, oldest } = this;
    return untilWon(parts.clock, 'the list of replacements', async () => {
      const number = ((await readReplacements(parts)).at(-1)?.number ?? 0) + 1;
      const note: ReplacementNote = { version: 1, number, ...own, oldest, state: 'begun', pages: 0 };
      return (await parts.state.put(noteKey(number), encodeJson(note), undefined)) ? note : undefined;
    });
  }
}
