import type { Side } from '../src/domain/trip/records.js';
import type { SourceRecord } from '../src/records/source-record.js';

export interface RecordFile {
  sides: readonly Side[];
  /** 0 for a pipe. */
  storedBytes?: number;
  records(): AsyncIterable<SourceRecord[]>;
}

async function* inTurn(files: readonly RecordFile[]): AsyncGenerator<SourceRecord[], undefined> {
  for (const file of files) {
    for await (const batch of file.records()) if (batch.length > 0) yield batch;
  }
}

async function* alternate(...sources: ReturnType<typeof inTurn>[]): AsyncGenerator<SourceRecord[]> {
  let rides: SourceRecord[] = [];
  let fares: SourceRecord[] = [];
  try {
    for (;;) {
      if (rides.length === 0) rides = (await sources[0].next()).value ?? [];
      if (fares.length === 0) fares = (await sources[1].next()).value ?? [];
      const pairs = Math.min(rides.length, fares.length);
      if (rides.length + fares.length === 0) return;
      if (pairs === 0) yield [...rides.splice(0), ...fares.splice(0)];
      else yield rides.slice(0, pairs).flatMap((ride, index) => [ride, fares[index]]);
      rides = rides.slice(pairs);
      fares = fares.slice(pairs);
    }
  } finally {
    await Promise.all(sources.map((source) => source.return(undefined)));
  }
}

/**
 * The records of all files: first the ride files and the fare files, a row of each in turn, then the
 * joined files. FOIL files have a trip on the same row of both, so its halves leave together.
 */
export async function* sideBySide(files: readonly RecordFile[]): AsyncGenerator<SourceRecord[]> {
  const only = (side: Side): RecordFile[] =>
    files.filter(({ sides }) => sides.length === 1 && sides[0] === side);
  yield* alternate(inTurn(only('ride')), inTurn(only('fare')));
  yield* inTurn(files.filter(({ sides }) => sides.length !== 1));
}
