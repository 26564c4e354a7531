import { messageOf } from '../../domain/errors.js';
import { withoutSecrets } from '../../domain/secrets.js';
import { METRICS, noTelemetry, type Metric, type Telemetry } from '../../pipeline/ports/telemetry.js';
import type { Settings } from '../settings.js';
import { connectInsights, type InsightsClient, type Measurement } from './insights-client.js';
import { withDeadline } from '../deadline.js';

/** Each send is billed as a row for each series. The queries in `bicep/` draw nothing finer than this. */
export const SEND_EVERY_MS = 5 * 60_000;

/** A row has the time of its send, so every process sends this long before the end of each of a query's bins. */
const LEAD_MS = 40_000;

/** A new process reports sooner, since it may not last, but its first batch never waits for the SDK to load. */
const FIRST_SEND_MS = 60_000;

/** The longest that an invocation, or a shutdown, waits for a send. The send itself goes on. */
const PATIENCE_MS = 2_000;

/** A count of zero adds nothing to any sum. */
export const isWorthSending = (name: Metric, value: number): boolean =>
  Number.isFinite(value) && (value !== 0 || METRICS[name] !== 'count');

const briefly = (work: Promise<void>): Promise<void> =>
  withDeadline(PATIENCE_MS, 'late', () => work).catch(() => undefined);

/** Metrics for Application Insights, or for nowhere when no connection string is set. */
export function openTelemetry(
  settings: Settings,
  { warn, connect = connectInsights }: { warn: (message: string) => void; connect?: typeof connectInsights },
): Telemetry {
  if (!settings.insightsConnectionString) return noTelemetry;
  /** The SDK makes one row of a series' values, with their count, sum, least and most. A count has one value. */
  const unsent = new Map<string, Omit<Measurement, 'value'> & { values: number[] }>();
  let client: InsightsClient | undefined;
  let due: { atMs: number; timer: NodeJS.Timeout } | undefined;
  let sending = Promise.resolve();

  const complain = (error: unknown): void =>
    warn(`Metrics could not be sent to Application Insights: ${withoutSecrets(messageOf(error))}`);

  async function deliver(): Promise<void> {
    if (unsent.size === 0) return;
    // Connecting comes first, so that the values are kept for the next send if it fails.
    client ??= await connect(settings, complain);
    // The SDK drops a negative value, such as a delay between two clocks that disagree.
    for (const { name, properties, values } of unsent.values())
      for (const value of values) client.trackMetric({ name, value: Math.max(0, value), properties });
    unsent.clear();
    await client.flush();
  }

  function send(): Promise<void> {
    clearTimeout(due?.timer);
    due = undefined;
    return (sending = sending.then(deliver).catch(complain));
  }

  return {
    record(name, value, properties = {}): void {
      if (!isWorthSending(name, value)) return;
      const key = name + JSON.stringify(Object.entries(properties).sort());
      const series = unsent.get(key) ?? { name, properties, values: [] };
      series.values.push(METRICS[name] === 'count' ? value + (series.values.pop() ?? 0) : value);
      unsent.set(key, series);
      const waitMs = client ? SEND_EVERY_MS - ((Date.now() + LEAD_MS) % SEND_EVERY_MS) : FIRST_SEND_MS;
      // The timer sends what the last invocation before a quiet spell left behind.
      due ??= { atMs: Date.now() + waitMs, timer: setTimeout(() => void send(), waitMs).unref() };
    },
    async flush(): Promise<void> {
      if (due && Date.now() >= due.atMs) await briefly(send());
    },
    close: () => briefly(send().then(() => client?.shutdown().catch(complain))),
  };
}
