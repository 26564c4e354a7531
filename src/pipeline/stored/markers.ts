import { encodeJson } from '../../domain/binary/bytes.js';
import type { EpochSecond, Span } from '../../domain/time/time.js';
import { twinOf } from '../../domain/time/repeated-hour.js';
import { sliceOf } from './cells.js';
import { mapFew } from '../concurrency.js';
import type { Uses } from '../ports/parts.js';
import type { EntityKey } from '../ports/entity-store.js';
import { timeKey, timeOfKey } from './sortable.js';
import { CAPS } from '../caps.js';
import { collect } from '../batches.js';

/** A stretch of time whose cells may hold what the results do not. It names no window length. */
export interface Marker extends Span {
  etag: string;
}

const PARTITION = 'dirty';
const DATA = encodeJson({ version: 1 });

const keyOf = ({ start, end }: Span): EntityKey => ({
  partition: PARTITION,
  row: `${timeKey(start)}_${timeKey(end)}`,
});

/**
 * The spans to mark for some pickup times: the window of each, or its slice if that is longer.
 * A half in an hour that the clocks repeat may change the other pass too.
 */
export function spansToMark(
  { settings, windowing }: Uses<'settings' | 'windowing'>,
  pickups: Iterable<EpochSecond>,
): Span[] {
  const { sliceSeconds } = settings;
  const spans = new Map<EpochSecond, Span>();
  let span: Span = { start: 0, end: 0 };
  function mark(pickup: EpochSecond | undefined): void {
    if (pickup === undefined || (pickup >= span.start && pickup < span.end)) return;
    const slice = sliceOf(pickup, sliceSeconds);
    span =
      windowing.seconds < sliceSeconds ? { start: slice, end: slice + sliceSeconds } : windowing.at(pickup);
    spans.set(span.start, span);
  }
  for (const pickup of pickups) {
    mark(pickup);
    mark(twinOf(pickup, settings.zone));
  }
  return [...spans.values()];
}

/** Unconditional, so that a marker's ETag changes and a timer that read it before cannot clear it. */
export async function markDirty({ state }: Uses<'state'>, spans: readonly Span[]): Promise<void> {
  await mapFew(spans, (span) => state.overwrite(keyOf(span), DATA));
}

/** Oldest first, a query's worth at a time. Given a span, only those that start in it. */
export async function* scanMarkers({ state }: Uses<'state'>, starts?: Span): AsyncGenerator<Marker[]> {
  const limit = CAPS.keysPerQuery;
  const last = starts ? timeKey(starts.end) : 'z';
  for (let first = starts ? timeKey(starts.start) : '0'; ;) {
    const entities = await state.list({ partitions: [PARTITION, PARTITION], rows: [first, last], limit });
    yield entities.map(({ row, etag }) => {
      const [start, end] = row.split('_').map(timeOfKey);
      return { start, end, etag };
    });
    if (entities.length < limit) return;
    first = `${entities[entities.length - 1].row}0`;
  }
}

export const readMarkers = async (parts: Uses<'state'>, starts?: Span): Promise<Marker[]> =>
  (await collect(scanMarkers(parts, starts))).flat();

/** Does nothing if the span was marked again since the marker was read. */
export async function clearMarker({ state }: Uses<'state'>, marker: Marker): Promise<void> {
  await state.remove(keyOf(marker), marker.etag);
}
