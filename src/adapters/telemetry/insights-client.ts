import type { Metric } from '../../pipeline/ports/telemetry.js';
import { azureCredential } from '../credential.js';
import type { Settings } from '../settings.js';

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

/** A step in the HTTP pipeline of an Azure SDK. */
interface Policy {
  name: string;
  sendRequest<Request, Reply extends { status: number }>(
    request: Request,
    next: (request: Request) => Promise<Reply>,
  ): Promise<Reply>;
}

const NO_ACCESS = '. Check that the identity has the Monitoring Metrics Publisher role';

/** Tells of each send that fails. The SDK keeps such a send to try again, or drops it, and throws nothing. */
export const reportFailures = (complain: (error: unknown) => void): Policy => ({
  name: 'tipstreamReportFailures',
  async sendRequest(request, next) {
    const reply = await next(request).catch((error: unknown) => {
      complain(error);
      throw error;
    });
    const { status } = reply;
    // 206 means that some were refused. The SDK follows a redirect.
    if (status === 206 || status >= 400)
      complain(new Error(`it answered ${status}${status === 401 || status === 403 ? NO_ACCESS : ''}`));
    return reply;
  },
});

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
