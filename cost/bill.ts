import type { Deployment } from './deployment.js';
import type { Measured, Work } from './measure.js';
import { MONTH_HOURS, MONTH_SECONDS, PRICES } from './prices.js';

/** What only Azure could measure. */
const ASSUMED = {
  sdkCpuSecondsPerCall: 0.002,
  sdkCpuSecondsPerMb: 0.01,
  hostCpuSecondsPerEvent: 0.00005,
  roundTripSecondsPerExecution: 0.2,
  /** How often a trigger instance renews its partitions, and the scale controller reads their checkpoints. */
  hostPollSeconds: 10,
  /** The host's own leases and the timer's, each renewed every few seconds. */
  leaseCallsPerSecond: 0.5,
  vaultCalls: 10_000,
  metricRowBytes: 1_000,
  hostAndPlatformLogGb: 1.5,
  cellBytesPerTrip: 56,
  /** A month of live counters and a year of results, at New York's rate. */
  cosmosGbPerEventASecond: 0.1,
  /** Autoscale bills each hour's peak, and auto-inflate stays at the highest one. */
  peakToMean: 1.5,
  monthsOfCellsKept: 12,
  /** The backup waits for one call after another, or for eight at a time when it copies. */
  backupSecondsPerCall: 0.02,
};

/** Dollars a month, by line. */
export type Bill = Record<string, number>;
export const totalOf = (bill: Bill): number => Object.values(bill).reduce((sum, dollars) => sum + dollars, 0);

/** The instances whose processors the work would keep busy. */
export function processorLoad(work: Work, memoryMb: number): number {
  const cores = memoryMb / 2048;
  const calls = work.tableCalls + work.cassandraCalls + work.blobWrites;
  const unmeasured =
    calls * ASSUMED.sdkCpuSecondsPerCall +
    ((work.tableBytes + work.cassandraBytes) / 1e6) * ASSUMED.sdkCpuSecondsPerMb +
    work.events * ASSUMED.hostCpuSecondsPerEvent;
  return (work.cpuSeconds + unmeasured) / cores;
}

/**
 * Instances billed, on average, for `functions` that share the work evenly. An execution counts as at
 * least a second. None is taken to overlap another, until every instance is busy all the time.
 */
export function instancesBilled(work: Work, functions: number, memoryMb: number): number {
  if (work.executions === 0) return 0;
  const load = processorLoad(work, memoryMb);
  const each = Math.max(1, load / work.executions + ASSUMED.roundTripSecondsPerExecution);
  return Math.min(work.executions * each, functions * Math.ceil((load * ASSUMED.peakToMean) / functions));
}

/** A throughput unit takes 1,000 events or 1 MB a second. */
function hubsBill({ triggers: { events }, eventBytes }: Measured): number {
  const units = Math.max(1, Math.ceil(ASSUMED.peakToMean * Math.max(events / 1000, eventBytes / 1e6)));
  return units * PRICES.throughputUnitMonth + events * MONTH_SECONDS * PRICES.hubEvent;
}

/** It bills at least a tenth of its ceiling. */
const autoscaleBill = (peak: number, ceiling: number): number =>
  Math.ceil(Math.max(peak, ceiling / 10) / 100) * PRICES.autoscaleHour * MONTH_HOURS;

/**
 * What the Functions host does in Blob Storage. A checkpoint or a renewal only sets a blob's metadata,
 * which is billed as an "other" call; listing the partitions' owners costs as much as a write.
 */
function hostStorageBill({ hubs, partitions, batchesPerCheckpoint }: Deployment, triggers: Work): number {
  const eachPartition = (hubs * partitions) / ASSUMED.hostPollSeconds;
  const lists = triggers.events > 0 ? hubs / ASSUMED.hostPollSeconds : 0;
  const renewals = triggers.events > 0 ? eachPartition : 0;
  const checkpoints = hubs > 0 ? triggers.executions / batchesPerCheckpoint : 0;
  const others = eachPartition + renewals + checkpoints + ASSUMED.leaseCallsPerSecond;
  return (lists * PRICES.blobWrite + others * PRICES.blobOther) * MONTH_SECONDS;
}

/**
 * The timer looks every 10 minutes whether a run is due. A run lists each stored day in both accounts, and
 * copies the day's new pages. Its figures are worked out, since two simulated hours hold no night.
 */
function backupBill({ memoryMb }: Deployment, { pages }: Measured, cellGb: number): number {
  const nights = MONTH_HOURS / 24;
  const executions = MONTH_SECONDS / 600;
  const copies = pages * MONTH_SECONDS;
  const daysListed = pages > 0 ? nights * nights * ASSUMED.monthsOfCellsKept : 0;
  const blobLists = daysListed * Math.ceil(copies / nights / 5000);
  const tableLists = daysListed * (1 + Math.ceil(copies / nights / 1000));
  const seconds = executions + (blobLists + tableLists + (2 * copies) / 8) * ASSUMED.backupSecondsPerCall;
  return (
    seconds * (memoryMb / 1024) * PRICES.functionGbSecond +
    executions * PRICES.functionExecution +
    (copies + blobLists) * PRICES.blobWrite +
    (copies + tableLists + executions) * PRICES.tableOperation +
    cellGb * PRICES.blobGbMonth
  );
}

export function billOf(deployment: Deployment, measured: Measured, cosmos: 'serverless' | 'autoscale'): Bill {
  const { triggers, timer, metricRows } = measured;
  const { events } = triggers;
  const { memoryMb, alerts, hubs, hasCosmos } = deployment;
  const both = (field: keyof Work): number => (triggers[field] + timer[field]) * MONTH_SECONDS;
  const instances =
    instancesBilled(triggers, Math.max(hubs, 1), memoryMb) + instancesBilled(timer, 1, memoryMb);
  const cellGb = ((events / 2) * MONTH_SECONDS * ASSUMED.monthsOfCellsKept * ASSUMED.cellBytesPerTrip) / 1e9;
  const resultsGb = events * ASSUMED.cosmosGbPerEventASecond;
  const peakUnits = (ASSUMED.peakToMean * both('requestUnits')) / MONTH_SECONDS;
  const throughput =
    cosmos === 'serverless'
      ? both('requestUnits') * PRICES.serverlessRequestUnit
      : autoscaleBill(peakUnits, Math.max(1, Math.ceil(peakUnits / 1000)) * 1000);
  const logGb = (metricRows * MONTH_SECONDS * ASSUMED.metricRowBytes) / 1e9 + ASSUMED.hostAndPlatformLogGb;
  return {
    'Event Hubs': hubs > 0 ? hubsBill(measured) : 0,
    Functions:
      instances * MONTH_SECONDS * (memoryMb / 1024) * PRICES.functionGbSecond +
      both('executions') * PRICES.functionExecution,
    'Table Storage':
      both('tableCalls') * PRICES.tableOperation +
      (cellGb + (hasCosmos ? 0 : resultsGb)) * PRICES.tableGbMonth,
    "Blob Storage (the host's checkpoints and leases)":
      hostStorageBill(deployment, triggers) + both('blobWrites') * PRICES.blobWrite,
    'The nightly backup': backupBill(deployment, measured, cellGb),
    'Cosmos DB': hasCosmos ? throughput + resultsGb * PRICES.cosmosGbMonth : 0,
    'Logs, alerts and Key Vault':
      ASSUMED.vaultCalls * PRICES.vaultOperation +
      logGb * PRICES.logGb +
      alerts.everyFiveMinutes * PRICES.alertMonth.everyFiveMinutes +
      alerts.everyFifteenMinutes * PRICES.alertMonth.everyFifteenMinutes,
  };
}

/**
 * The reference as its README sets it up: a driver and two workers of 0.75 DBU each, always on, the
 * same hubs, and a table with an autoscale ceiling of 4,000 RU/s, at its floor. Its logs are left out.
 */
export const referenceBill = (measured: Measured, cluster: keyof typeof PRICES.cluster): number =>
  3 * MONTH_HOURS * (PRICES.cluster[cluster].nodeHour + 0.75 * PRICES.cluster[cluster].dbu) +
  hubsBill(measured) +
  autoscaleBill(0, 4000);
