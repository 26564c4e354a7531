import type { Rules } from '../domain/messages/validate.js';
import type { Packed } from '../domain/trip/versions.js';
import type { SourceRecord } from '../trip-files/source-record.js';
import type { InputWatch } from './input-watch.js';
import type { PackedBlock } from './pack-block.js';

/** What takes the records of files: the join of a replay, or the staging of a load. */
export interface Sink {
  readonly rules: Rules;
  readonly watch: InputWatch;
  /** So many words of each half are wanted. */
  readonly width: number;
  /** Packed blocks must have their `cabs`. */
  readonly needsCabs: boolean;
  /** Names the file of the packed halves that follow. */
  beginFile?(name: string): void;
  add(records: readonly SourceRecord[]): void;
  /** Takes a half that the fast path packed from a line of a block. False if it met a conflict. */
  addPacked(half: Packed, at: number, block: PackedBlock, line: number): boolean;
  /** Told the record of a half for which `addPacked` has just given false. */
  reportConflict?(record: SourceRecord): void;
}
