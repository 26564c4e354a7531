import { groupBy } from '../../domain/group-by.js';
import { findColumns, foundFields, isKeyedById } from '../../records/mapping/columns.js';
import type { Numbering } from '../../records/mapping/numbering.js';
import { RowDigest } from '../../records/mapping/row-digest.js';
import { Ordinals } from './ordinals.js';
import type { FoundFile } from '../containers/find-files.js';
import type { Source } from '../containers/source.js';
import { beforeBreak, BrokenFileError } from '../faults.js';
import type { ReadOptions } from '../../records/options.js';

/** The parts of one table in order, and the count of their rows as it stood when a reading of one ended. */
interface Table {
  parts: FoundFile[];
  counted?: { parts: number; ordinals: Ordinals };
}

/** What a part shares with any copy of it: its size, and the fields that its folders give it. */
function likenessOf({ storedBytes, folderColumns }: Source, chosen: ReadOptions['columns']): string {
  const names = [...(folderColumns?.keys() ?? [])];
  const values = [...(folderColumns?.values() ?? [])];
  const columns = findColumns(names, chosen);
  return JSON.stringify([storedBytes, foundFields(columns).map((field) => [field, values[columns[field]]])]);
}

async function hashOf(source: Source): Promise<string> {
  const hash = (await import('node:crypto')).createHash('sha256');
  for await (const chunk of beforeBreak(source.read())) hash.update(chunk);
  return hash.digest('hex');
}

/** Only parts that are alike in size are read to compare them. */
async function withoutCopies(parts: FoundFile[], chosen: ReadOptions['columns']): Promise<FoundFile[]> {
  const once = [...groupBy(parts, ({ part }) => part?.location ?? '')].map(([, [first]]) => first);
  const unlogged = once.filter(({ part }) => !part?.isLogged);
  const copies = new Set<FoundFile>();
  for (const alike of groupBy(unlogged, ({ source }) => likenessOf(source, chosen)).values()) {
    const hashes = new Set<string>();
    for (const file of alike.length > 1 ? alike : []) {
      const hash = await hashOf(file.source);
      if (hashes.has(hash)) copies.add(file);
      hashes.add(hash);
    }
  }
  return once.filter((file) => !copies.has(file));
}

/** A file that is keyed by a `trip_id` of its own may have whole trips whose id is empty. */
const mayLackKeys = ({ reader: { hasKeys, headers } }: FoundFile, chosen: ReadOptions['columns']): boolean =>
  !hasKeys || (!!headers && !chosen?.tripId && isKeyedById(findColumns(headers, chosen)));

/**
 * Numbers the rows that have no key and are alike in all their values. The count runs on through the
 * parts of one table, and begins again in any other file, so that a copy of a file adds nothing. Rows
 * with a `ride_id` or a `unique_key` are told apart by it, in whichever file they are.
 */
export class LookAlikes {
  /** How many ids each digest has had, and the number of each digest and id, in all the files. */
  private readonly ids = new Ordinals();
  private readonly numbers = new Ordinals();

  private constructor(private readonly tables: Map<FoundFile, Table>) {}

  static async of(files: readonly FoundFile[], { columns }: ReadOptions): Promise<LookAlikes> {
    const keyless = files.filter((file) => mayLackKeys(file, columns));
    const tables = new Map<FoundFile, Table>(keyless.map((file) => [file, { parts: [file] }]));
    const parts = keyless.filter(({ part }) => part);
    for (const group of groupBy(parts, ({ part }) => part?.table ?? '').values()) {
      const table = { parts: await withoutCopies(group, columns) };
      for (const part of table.parts) tables.set(part, table);
    }
    return new LookAlikes(tables);
  }

  /** Reads a file with the numbering that gives it the same keys each time. Parts in their order are read only once. */
  numbered<Item>(file: FoundFile, read: (numbering?: Numbering) => AsyncIterable<Item>): AsyncIterable<Item> {
    const table = this.tables.get(file);
    return table ? this.counting(table, file, read) : read();
  }

  /** An id gets the same number wherever it comes again. */
  private numberingBy(inTable: Ordinals): Numbering {
    const { ids, numbers } = this;
    return {
      next({ high, low }, tripId) {
        if (tripId === undefined) return inTable.next(high, low);
        const both = Object.assign(new RowDigest(), { high, low });
        both.text(tripId);
        if (tripId === '') both.integer(inTable.next(high, low));
        both.word(0);
        return numbers.get(both.high, both.low) || numbers.set(both.high, both.low, ids.next(high, low));
      },
    };
  }

  private async *counting<Item>(
    table: Table,
    file: FoundFile,
    read: (numbering: Numbering) => AsyncIterable<Item>,
  ): AsyncGenerator<Item> {
    const index = table.parts.indexOf(file);
    const ordinals = await this.countBefore(table, index);
    const keep = (): void => {
      if (index + 1 < table.parts.length) table.counted = { parts: index + 1, ordinals };
    };
    try {
      yield* read(this.numberingBy(ordinals));
      keep();
    } catch (error) {
      if (error instanceof BrokenFileError) keep();
      throw error;
    }
  }

  private async countBefore(table: Table, index: number): Promise<Ordinals> {
    const kept = table.counted && table.counted.parts <= index ? table.counted : undefined;
    if (kept) table.counted = undefined;
    const ordinals = kept?.ordinals ?? new Ordinals();
    for (const { reader } of table.parts.slice(kept?.parts ?? 0, index)) {
      const batches = beforeBreak(reader.records({}, this.numberingBy(ordinals)));
      while (!(await batches.next()).done);
    }
    return ordinals;
  }
}
