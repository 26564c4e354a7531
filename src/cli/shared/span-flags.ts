import { UsageError } from '../../domain/errors.js';
import { ALL_TIME, type Span } from '../../domain/time/time.js';
import type { TimeZone } from '../../domain/time/time-zone.js';
import { timeFlag } from './operation-flags.js';

export interface SpanOptions {
  from?: string;
  to?: string;
}

/** Checks `--from` and `--to` at once, as `timeFlag` does. One that is left out is an end of all time. */
export function spanFlags({ from, to }: SpanOptions): (zone: TimeZone) => Span {
  const start = from === undefined ? () => ALL_TIME.start : timeFlag('--from', from);
  const end = to === undefined ? () => ALL_TIME.end : timeFlag('--to', to);
  return (zone) => {
    if (start(zone) >= end(zone)) throw new UsageError('--to: it must be after --from');
    return { start: start(zone), end: end(zone) };
  };
}
