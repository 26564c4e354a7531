import { readFileSync } from 'node:fs';
import { packagePath } from '../src/files/package-root.js';

/** What the bill depends on, read from the files that are deployed so that the two cannot drift apart. */
export interface Deployment {
  /** With no hub, each side is posted once in `batchWaitSeconds`. */
  hubs: 0 | 1 | 2;
  hasCosmos: boolean;
  partitions: number;
  memoryMb: number;
  batchWaitSeconds: number;
  minBatch: number;
  batchesPerCheckpoint: number;
  alerts: { everyFiveMinutes: number; everyFifteenMinutes: number };
}

interface HostJson {
  extensions: { eventHubs: { minEventBatchSize: number; batchCheckpointFrequency?: number } };
}

const read = (path: string): string => readFileSync(packagePath(path), 'utf8');

function defaultOf(parameter: string): number {
  const match = new RegExp(`^param ${parameter} int = (\\d+)$`, 'm').exec(read('bicep/main.bicep'));
  if (!match) throw new Error(`bicep/main.bicep has no default for ${parameter}`);
  return Number(match[1]);
}

/** The optional alerts are disabled by default, and a disabled rule is not billed. */
const alertsEvery = (period: string): number =>
  read('bicep/modules/alerts.bicep').split('var optional')[0].split(`every: '${period}'`).length - 1;

export function readDeployment(): Deployment {
  const hubs = (JSON.parse(read('host.json')) as HostJson).extensions.eventHubs;
  return {
    hubs: 2,
    hasCosmos: true,
    partitions: defaultOf('partitionCount'),
    memoryMb: defaultOf('instanceMemoryMb'),
    batchWaitSeconds: defaultOf('batchWaitSeconds'),
    minBatch: hubs.minEventBatchSize,
    batchesPerCheckpoint: hubs.batchCheckpointFrequency ?? 1,
    alerts: { everyFiveMinutes: alertsEvery('PT5M'), everyFifteenMinutes: alertsEvery('PT15M') },
  };
}
