import type { ExportStore } from '../../pipeline/operations/export/export.js';
import { toParquet } from './parquet.js';
import { windowsIn } from './read-export.js';

export type Dataset = 'stats' | 'trips';

/** The files of one data set, one for each date, in a folder or a container. */
export interface ExportFiles {
  signatures(): Promise<Map<string, string>>;
  /** Replaces the file and its signature as one. */
  put(date: string, bytes: Uint8Array, signature: string): Promise<void>;
  read(date: string): Promise<ArrayBuffer>;
  remove(date: string): Promise<void>;
}

/** Hive's layout, which DuckDB, Spark and Synapse can skip dates by. */
export const fileOf = (dataset: Dataset, date: string): string =>
  `${dataset}/date=${date}/${dataset}.parquet`;

export function dateOfFile(dataset: Dataset, path: string): string | undefined {
  const date = /^\w+\/date=([\d-]+)\//.exec(path)?.[1];
  return date && path === fileOf(dataset, date) ? date : undefined;
}

export const statsIn = (files: ExportFiles): ExportStore => ({
  signatures: () => files.signatures(),
  put: (exported) => files.put(exported.date, toParquet(exported), exported.signature),
  windowsOf: async (date) => windowsIn(await files.read(date)),
  remove: (date) => files.remove(date),
});
