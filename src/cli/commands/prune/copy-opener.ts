import { existsSync } from 'node:fs';
import { hostname } from 'node:os';
import { openExports } from '../../../adapters/export/export-files.js';
import { tripsIn } from '../../../adapters/export/trip-parquet.js';
import { readSettings, type Environment } from '../../../adapters/settings.js';
import { TipstreamError } from '../../../domain/errors.js';
import type { CopyOpener } from '../../../pipeline/operations/prune/open-copies.js';
import type { Pipeline } from '../../../pipeline/pipeline.js';
import { connectPipeline } from '../../shared/connect/connect-pipeline.js';

/** The settings that name some results, from their `resultsName`. */
function resultsSettings(name: string, env: Environment): Environment {
  const [store, own] = name.split(' ');
  if (store === 'tables') return { CASSANDRA_CONTACT_POINTS: undefined, RESULTS_PREFIX: own };
  if (!env.CASSANDRA_CONTACT_POINTS?.trim()) throw new TipstreamError('CASSANDRA_CONTACT_POINTS is not set');
  return { CASSANDRA_KEYSPACE: own };
}

/** Opens the other results and the exports of the pipeline that `env` names. */
export function copyOpener(env: Environment): CopyOpener & { close(): Promise<unknown> } {
  const opened: Pipeline[] = [];
  return {
    async results({ name, settings }) {
      // A pin has only the fingerprint of its boundaries, which are this pipeline's.
      const pinned = { ...settings, NEIGHBORHOOD_FILE: env.NEIGHBORHOOD_FILE };
      const pipeline = await connectPipeline(
        readSettings({ ...env, ...pinned, ...resultsSettings(name, env) }),
      );
      opened.push(pipeline);
      return pipeline;
    },

    trips({ settings: { folder, host } }) {
      if (folder && !existsSync(folder)) {
        if (host === hostname()) return Promise.resolve(undefined);
        throw new TipstreamError(`it is on the machine ${host}. Prune from there`);
      }
      const [files] = openExports(readSettings(env), 'trips', folder || undefined);
      return Promise.resolve(tripsIn(files));
    },

    close: () => Promise.allSettled(opened.flatMap(({ results, hubs }) => [results.close(), hubs.close()])),
  };
}
