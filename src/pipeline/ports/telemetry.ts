/** Every metric that is emitted. A count is summed; a gauge or a time keeps its minimum, maximum and mean. */
export const METRICS = {
  /** Count, by `side`: events handed to a trigger, redeliveries included. */
  eventsin: 'count',
  /** Count: keys that gained their second half. */
  tripsout: 'count',
  malformedrides: 'count',
  malformedfares: 'count',
  /** Count, by `side` and `reason`. */
  deadletters: 'count',
  /** Count, by `side`: versions of a record that differed from the one that stands. */
  conflicts: 'count',
  /** Count: writes of a page that lost a race and merged again. */
  writeretries: 'count',
  /** Count, by `store`: calls that a store asked us to slow down for. */
  throttled: 'count',
  /** Count: writes of live counters that were given up. */
  livefailures: 'count',
  windowsclosed: 'count',
  revisions: 'count',
  /** Time, by `side`: one batch through a trigger. */
  batchms: 'gauge',
  /** Time, by `side`: from the enqueueing of a batch's oldest event until it was stored. */
  storedelayms: 'gauge',
  /** Gauge, each tick: the watermark as seconds since 1970. Absent while it is held or all is idle. */
  watermark: 'gauge',
  /** Gauge, each tick: how far the watermark is behind the highest partition clock. */
  watermarklagseconds: 'gauge',
  /** Gauge, each tick, by `side`: events in the hub that were not read yet. */
  backlog: 'gauge',
  /** Gauge, each tick, by `side`: the age of the last event read in the partition that is furthest behind. */
  backlogageseconds: 'gauge',
  /** Gauge, by `side`: halves without a partner in the windows that a tick closed or revised. */
  waitinghalves: 'gauge',
  /** Gauge, each tick: sequence numbers that were skipped. */
  sequencegaps: 'gauge',
  /** Gauge, each tick, by `scope`: rows that are unusual right now, of the `city` or of `neighborhoods`. */
  unusualrows: 'gauge',
  /** Gauge, each tick: the time since the last whole nightly backup began. */
  backupageseconds: 'gauge',
} as const;

export type Metric = keyof typeof METRICS;

/** Dimensions take a few fixed values. No medallion, license or body may go into one. */
export interface Telemetry {
  /** Adds to an aggregate in memory: sends nothing and never throws. */
  record(metric: Metric, value: number, dimensions?: Readonly<Record<string, string>>): void;
  /** Called at the end of each invocation; sends the aggregates when they are due. Never throws. */
  flush(): Promise<void>;
  /** Sends what is left. */
  close(): Promise<void>;
}

export const noTelemetry: Telemetry = {
  record: () => undefined,
  flush: () => Promise.resolve(),
  close: () => Promise.resolve(),
};
