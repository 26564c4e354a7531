export interface BenchOptions {
  trips: number;
  runs: number;
  /** The runners of `speed`, `feeds` and `tlc` that are wanted, if not all. */
  only?: string[];
  /** Timed requests for each figure of `queries`, and the days stored in each of its rounds. */
  requests: number;
  windowMinutes: number;
  days: number[];
  /** The events a second that `capacity` is run for, if not all of its own. */
  rates?: number[];
  /** Simulated minutes that `capacity` and `limits` measure, after a warm-up as long. */
  minutes: number;
  /** `host:port`, for the parts that can use one. */
  cassandra?: string;
  /** The first hour of the DEBS 2015 challenge's file. */
  debs?: string;
  /** Real citywide counts, which `forecast` is tested on, and `unusual` judges in place of made-up traffic. */
  counts?: string;
  /** TLC's green taxi trips of January 2024. */
  green?: string;
}
