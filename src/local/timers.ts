import { Cron, CronPattern } from 'croner';
import type { SettingName } from '../adapters/settings.js';
import { messageOf, SettingError } from '../domain/errors.js';
import type { LocalHost } from './host.js';

export interface Timers {
  /** Runs the timer that closes windows now, after any run that is under way. Never rejects. */
  closeWindows(): Promise<void>;
  stop(): void;
}

const CLOSER = 'closeWindows';
/** A run costs nothing here, and someone is watching. */
const QUICKER: Partial<Record<string, string>> = { notify: '*/2 * * * * *' };

/** Throws a `SettingError` for a schedule that the Functions host takes and the local timers do not. */
export function checkSchedule(setting: SettingName, schedule: string | undefined): void {
  try {
    if (schedule !== undefined) new CronPattern(schedule);
  } catch (error) {
    throw new SettingError(setting, messageOf(error).replace(/^CronPattern: /, ''));
  }
}

/** Fires each registered timer on its schedule, one run of it at a time. `afterClose` follows each run of the closer. */
export function startTimers(
  host: LocalHost,
  warn: (message: string) => void,
  afterClose: () => Promise<void>,
): Timers {
  const running = new Map<string, Promise<void>>();
  function fire(name: string): Promise<void> {
    const run = (running.get(name) ?? Promise.resolve())
      .then(() => host.fire(name))
      .then(() => (name === CLOSER ? afterClose() : undefined))
      .catch((error: unknown) => warn(`The timer ${name} failed, and will run again: ${messageOf(error)}`));
    running.set(name, run);
    return run;
  }
  const jobs = host.timers.map(
    ({ name, schedule }) =>
      new Cron(QUICKER[name] ?? schedule, { protect: true, unref: true, timezone: 'UTC' }, () => fire(name)),
  );
  return { closeWindows: () => fire(CLOSER), stop: () => jobs.forEach((job) => job.stop()) };
}
