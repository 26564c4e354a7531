import type { ExportedDate, ExportStore } from '../../src/pipeline/operations/export/export.js';
import { sumsByPlace } from './shown.js';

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

  /** The start, revision and totals of every window with trips in any file, oldest first. */
  windows() {
    return [...this.files.values()]
      .flatMap(({ windows }) => windows)
      .filter(({ pickups }) => pickups.size > 0)
      .sort((a, b) => a.start - b.start)
      .map(({ start, revision, pickups }) => [start, revision, sumsByPlace(pickups)]);
  }
}
