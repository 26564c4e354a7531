import { ByteReader, ByteWriter, type Format } from '../binary/bytes.js';
import type { EpochSecond } from '../time/time.js';
import type { Counts } from './counts.js';
import { readCounts, writeCounts } from './window-codec.js';

const FORMAT: Format = { letter: 'I', version: 2 };

/** A closed window, as of the last version of its row that was copied to `neighborhoodstats`. */
export interface LedgerEntry extends Counts {
  start: EpochSecond;
  version: number;
  revision: number;
  final: boolean;
  held?: boolean;
  /** Tells a row from one of the same version in results that were made anew. Version 1 did not list it. */
  updatedAtMs?: number;
}

const FINAL = 1;
const HAS_TIME = 2;
const HELD = 4;

export function encodeLedger(entries: readonly LedgerEntry[]): Uint8Array {
  const out = new ByteWriter(FORMAT);
  out.unsigned(entries.length);
  let previous = 0;
  for (const entry of entries.toSorted((a, b) => a.start - b.start)) {
    out.signed(entry.start - previous);
    out.unsigned(entry.version);
    out.unsigned(entry.revision);
    out.unsigned(
      (entry.final ? FINAL : 0) | (entry.held ? HELD : 0) | (entry.updatedAtMs === undefined ? 0 : HAS_TIME),
    );
    if (entry.updatedAtMs !== undefined) out.signed(entry.updatedAtMs);
    writeCounts(out, entry);
    previous = entry.start;
  }
  return out.finish();
}

/** Oldest first. */
export function decodeLedger(bytes: Uint8Array, name: string): LedgerEntry[] {
  const input = new ByteReader(bytes, FORMAT, name);
  const entries: LedgerEntry[] = [];
  for (let left = input.unsigned(), start = 0; left > 0; left--) {
    start += input.signed();
    const version = input.unsigned();
    const revision = input.unsigned();
    const flags = input.unsigned();
    const updatedAtMs = flags & HAS_TIME ? input.signed() : undefined;
    entries.push({
      start,
      version,
      revision,
      final: (flags & FINAL) !== 0,
      ...((flags & HELD) !== 0 && { held: true }),
      updatedAtMs,
      ...readCounts(input),
    });
  }
  input.end();
  return entries;
}
