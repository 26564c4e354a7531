import { DEFAULTS, readSettings, type Environment, type Settings } from '../../../adapters/settings.js';
import { SettingError } from '../../../domain/errors.js';
import { formatDuration } from '../../../domain/time/time.js';
import { faultOf, ok, type Finding, type Part } from './finding.js';

export interface CheckedSettings {
  findings: Finding[];
  /** With the default in the place of each wrong one. */
  settings: Settings;
  /** The parts that a wrong setting belongs to. */
  unsound: Set<Part>;
}

const OWNERS: readonly (readonly [Part, names: RegExp])[] = [
  ['ride hub', /^RIDE_(EVENT_HUB|HUB_NAME|CONSUMER_GROUP)/],
  ['fare hub', /^FARE_(EVENT_HUB|HUB_NAME|CONSUMER_GROUP)/],
  ['storage', /^(STORAGE_|AzureWebJobsStorage|TABLE_PREFIX)/],
  ['results', /^(CASSANDRA_|RESULTS_PREFIX)/],
  ['boundaries', /^NEIGHBORHOOD_/],
  ['manifest', /^/],
];

/** Finds every wrong setting, where the app stops at the first. */
export function checkSettings(given: Environment): CheckedSettings {
  const env = { ...given };
  const findings: Finding[] = [];
  const unsound = new Set<Part>();
  for (;;) {
    try {
      const settings = readSettings(env);
      const text = `windows of ${formatDuration(settings.windowSeconds)}, time zone ${settings.zone.name}`;
      if (findings.length === 0) findings.push({ part: 'settings', ...ok(text) });
      return { findings, settings, unsound };
    } catch (error) {
      if (!(error instanceof SettingError) || findings.length > Object.keys(DEFAULTS).length) throw error;
      findings.push({ part: 'settings', ...faultOf(error, '') });
      const [part, names] = OWNERS.find(([, pattern]) => pattern.test(error.setting)) ?? OWNERS[5];
      unsound.add(part);
      // A setting that is missing is asked for by another of its part.
      const wrong = env[error.setting]?.trim()
        ? [error.setting]
        : Object.keys(env).filter((name) => names.test(name));
      for (const name of wrong) env[name] = undefined;
    }
  }
}
