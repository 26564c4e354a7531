import { readFileSync } from 'node:fs';
import { packagePath } from '../src/files/package-root.js';

/** What the bill depends on, read from the files that are deployed so that the two cannot drift apart. */
export interface Deployment {
  /** With no hub, each side is posted once in `batchWaitSeconds`. */
  hubs: 0 | 1 | 2;
  hasCosmos: boolean;
  /** Of each hub. There are as many shards. */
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

function numberIn(path: string, declaration: string): number {
  const match = new RegExp(`^${declaration} = (\\d+);?$`, 'm').exec(read(path));
  if (!match) throw new Error(`${path} has no number for "${declaration}"`);
  return Number(match[1]);
}

const defaultOf = (parameter: string): number => numberIn('bicep/main.bicep', `param ${parameter} int`);

/** The optional alerts are disabled by default, and a disabled rule is not billed. */
const alertsEvery = (period: string): number =>
  read('bicep/modules/alerts.bicep').split('var optional')[0].split(`every: '${period}'`).length - 1;

export function readDeployment(): Deployment {
  const hubs = (JSON.parse(read('host.json')) as HostJson).extensions.eventHubs;
  return {
    hubs: 2,
    hasCosmos: true,
    partitions: numberIn('scripts/azd-size.js', 'export const NEW_SIZE'),
    memoryMb: defaultOf('instanceMemoryMb'),
    batchWaitSeconds: defaultOf('batchWaitSeconds'),
    minBatch: hubs.minEventBatchSize,
    batchesPerCheckpoint: hubs.batchCheckpointFrequency ?? 1,
    alerts: { everyFiveMinutes: alertsEvery('PT5M'), everyFifteenMinutes: alertsEvery('PT15M') },
  };
}
