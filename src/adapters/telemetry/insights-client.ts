import type { Metric } from '../../pipeline/ports/telemetry.js';
import { azureCredential } from '../credential.js';
import type { Settings } from '../settings.js';
import { reportFailures } from './report-failures.js';

export interface Measurement {
  name: Metric;
  value: number;
  properties: Readonly<Record<string, string>>;
}

/** The part of Application Insights' `TelemetryClient` that is used. */
export interface InsightsClient {
  trackMetric(measurement: Measurement): void;
  flush(): Promise<void>;
  shutdown(): Promise<void>;
}

/**
 * Loads the SDK, which is slow. With a managed identity it signs in, as the deployed resource demands. The client
 * tells `complain` of failures that it does not throw.
 */
export async function connectInsights(
  settings: Settings,
  complain: (error: unknown) => void,
): Promise<InsightsClient> {
  const { TelemetryClient } = (await import('applicationinsights')).default;
  // The host already reports requests and logs; global providers would report them again.
  const client = new TelemetryClient(settings.insightsConnectionString, { useGlobalProviders: false });
  // This takes the place of the exporter's options that the client would make, so it repeats the connection string.
  client.config.azureMonitorOpenTelemetryOptions = {
    azureMonitorExporterOptions: {
      connectionString: settings.insightsConnectionString,
      additionalPolicies: [{ policy: reportFailures(complain), position: 'perCall' }],
    },
  };
  if (settings.managedIdentityClientId) client.config.aadTokenCredential = await azureCredential(settings);
  return client;
}
