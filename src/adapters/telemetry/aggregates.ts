import { METRICS, type Metric } from '../../pipeline/ports/telemetry.js';

export type Dimensions = Readonly<Record<string, string>>;

export interface Measurement {
  name: Metric;
  value: number;
  properties: Dimensions;
}

interface Series extends Omit<Measurement, 'value'> {
  count: number;
  sum: number;
  min: number;
  max: number;
}

/**
 * The SDK ignores a measurement's `count`, `min` and `max`, and makes one histogram row of the values
 * that it is given. These values make a row with the series' own count, sum, minimum and maximum.
 */
function valuesOf({ name, count, sum, min, max }: Series): number[] {
  if (METRICS[name] === 'count' || count === 1) return [sum];
  const between = Math.min(max, Math.max(min, (sum - min - max) / (count - 2)));
  return [min, max, ...new Array<number>(count - 2).fill(between)];
}

/** One running aggregate for each metric and set of dimensions. */
export class Aggregates {
  private series = new Map<string, Series>();

  get empty(): boolean {
    return this.series.size === 0;
  }

  add(name: Metric, value: number, properties: Dimensions = {}): void {
    if (!Number.isFinite(value)) return;
    const key = name + JSON.stringify(Object.entries(properties).sort());
    const series = this.series.get(key) ?? { name, properties, count: 0, sum: 0, min: value, max: value };
    series.count += 1;
    series.sum += value;
    series.min = Math.min(series.min, value);
    series.max = Math.max(series.max, value);
    this.series.set(key, series);
  }

  /** Everything that was added since the last call. */
  take(): Measurement[] {
    const taken = [...this.series.values()];
    this.series = new Map();
    return taken.flatMap((series) =>
      // A histogram drops negative values, such as a delay between two clocks that disagree.
      valuesOf(series).map((value) => ({
        name: series.name,
        value: Math.max(0, value),
        properties: series.properties,
      })),
    );
  }
}
