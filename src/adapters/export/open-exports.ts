import { join } from 'node:path';
import type { Settings } from '../settings.js';
import { blobFiles, exportsContainer } from './blob-exports.js';
import type { Dataset, ExportFiles } from './export-files.js';
import { folderFiles } from './folder-exports.js';

/** The exports in the folder `out`, or else in the pipeline's container, which in a data folder is a folder. */
export function openExports(
  settings: Settings,
  dataset: Dataset,
  out?: string,
): [ExportFiles, where: string] {
  const container = exportsContainer(settings);
  const folder = out ?? (settings.storage.folder && join(settings.storage.folder, container));
  return folder
    ? [folderFiles(folder, dataset), folder]
    : [blobFiles(settings, dataset), `the container ${container}`];
}
