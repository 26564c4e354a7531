import type { ExportedDate, ExportStore } from '../../src/pipeline/operations/export/export.js';
import type { ExportedColumn, TripExportStore } from '../../src/pipeline/operations/export/export-trips.js';
import type { Value } from '../../src/pipeline/query/trips/trip-columns.js';
import { sumsByPlace } from './checks/shown.js';

/** The exported files of one seed, in memory. */
export class Exports implements ExportStore {
  private readonly files = new Map<string, ExportedDate>();

  async signatures() {
    return new Map([...this.files].map(([date, { signature }]) => [date, signature]));
  }

  async put(file: ExportedDate) {
    this.files.set(file.date, file);
  }

  async windowsOf(date: string) {
    return (this.files.get(date)?.windows ?? []).map(({ start, end }) => ({ start, end }));
  }

  async remove(date: string) {
    this.files.delete(date);
  }

  /** The sum of all the fares in the files. */
  fares() {
    return this.windows()
      .flatMap(([, , pickups]) => Object.values(pickups))
      .reduce((sum, { fareCents }) => sum + fareCents, 0);
  }

  /** The start, revision and totals of every window with trips in any file, oldest first. */
  windows() {
    return [...this.files.values()]
      .flatMap(({ windows }) => windows)
      .filter(({ pickups }) => pickups.size > 0)
      .sort((a, b) => a.start - b.start)
      .map(({ start, revision, pickups }) => [start, revision, sumsByPlace(pickups)]);
  }
}

interface TripFile {
  signature: string;
  names: string[];
  values: Value[][];
  /** What the oracle looks at. */
  rows: { pickup: number; fare: number; tip: number; hasPoints: boolean }[];
}

/** Exported trips, in memory. */
export class TripExports implements TripExportStore {
  readonly files = new Map<string, TripFile>();
  /** For each date, how far time was pruned when its file was first seen. */
  readonly firstWrittenAt = new Map<string, number>();

  constructor(readonly name = 'export') {}

  async signatures() {
    return new Map([...this.files].map(([date, { signature }]) => [date, signature]));
  }

  async hasPoints(date: string) {
    return this.files.get(date).names.includes('pickupLon');
  }

  async *read(date: string, columns: readonly ExportedColumn[]) {
    const { names, values } = this.files.get(date);
    yield values.map((row) => columns.map(({ name }) => row[names.indexOf(name)] ?? null));
  }

  begin(date: string, columns: readonly ExportedColumn[]) {
    const names = columns.map(({ name }) => name);
    const values: Value[][] = [];
    const rowOf = (row: Value[]) => {
      const [pickup, fare, tip, lon] = ['pickupTime', 'fare', 'tip', 'pickupLon'].map(
        (name) => row[names.indexOf(name)] as number,
      );
      return { pickup, fare, tip, hasPoints: typeof lon === 'number' };
    };
    return {
      add: (row: Value[]) => void values.push(row),
      commit: async (signature: string) =>
        void this.files.set(date, { signature, names, values, rows: values.map(rowOf) }),
    };
  }
}
