// What a report holds, and its packed form. Both Node and the browser run this.
import { ByteReader, ByteWriter, type Format } from '../../../../domain/binary/bytes.js';
import type { Span } from '../../../../domain/time/time.js';
import type { Counts } from '../../../../domain/totals/counts.js';
import type { Trips } from '../../../../domain/totals/fold.js';
import { readCounts, writeCounts } from '../../../../domain/totals/window-codec.js';
import type { SavedStatus } from '../../../../pipeline/query/api/status-reply.js';
import { readTrips, writeTrips } from './pack-trips.js';

const REPORT: Format = { letter: 'R', version: 3 };

export interface ReportHead {
  status: SavedStatus;
  names: readonly string[];
  neighborhoods: unknown;
}

/** Totals stay packed until a question needs them. */
export interface PackedWindow extends Span, Counts {
  totals: Uint8Array;
  details: Uint8Array;
}

export interface ReportContents {
  head: ReportHead;
  windows: PackedWindow[];
  trips?: Trips;
}

export function encodeContents({ head, windows, trips }: ReportContents): Uint8Array {
  const out = new ByteWriter(REPORT);
  const sized = (bytes: Uint8Array): void => {
    out.unsigned(bytes.length);
    out.raw(bytes);
  };
  sized(new TextEncoder().encode(JSON.stringify({ ...head, texts: trips?.texts.listed })));
  out.unsigned(windows.length);
  for (const window of windows) {
    out.signed(window.start);
    out.unsigned(window.end - window.start);
    writeCounts(out, window);
    sized(window.totals);
    sized(window.details);
  }
  if (trips) writeTrips(out, trips);
  return out.finish();
}

export function decodeContents(bytes: Uint8Array): ReportContents {
  const input = new ByteReader(bytes, REPORT, 'This report');
  const sized = (): Uint8Array => input.raw(input.unsigned());
  const { texts, ...head } = JSON.parse(new TextDecoder().decode(sized())) as ReportHead & {
    texts?: string[];
  };
  const windows = Array.from({ length: input.unsigned() }, () => {
    const start = input.signed();
    return { start, end: start + input.unsigned(), ...readCounts(input), totals: sized(), details: sized() };
  });
  return { head, windows, trips: texts && readTrips(input, texts) };
}
