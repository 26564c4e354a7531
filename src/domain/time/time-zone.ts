import { DAY, daysOf, parseTime, type EpochSecond } from './time.js';

const MAX_CACHED_DAYS = 20_000;

/** The offset at a UTC day's start, and the one after `changeAt`. No zone changes twice in a day. */
interface DayOffsets {
  before: number;
  changeAt: EpochSecond;
  after: number;
}

/** An IANA zone. `Intl` takes microseconds for each answer, so offsets are kept by day. */
export class TimeZone {
  static readonly UTC = new TimeZone('UTC', undefined);
  private static readonly known = new Map<string, TimeZone>();
  private readonly days = new Map<number, DayOffsets>();

  private constructor(
    /** As `Intl` resolves it, which is what stored settings hold. */
    readonly name: string,
    private readonly format: Intl.DateTimeFormat | undefined,
    /** As it was asked for: `Asia/Kolkata`, whose `name` is `Asia/Calcutta`. */
    readonly label = name,
  ) {}

  static named(name: string): TimeZone | undefined {
    if (name.toUpperCase() === 'UTC') return TimeZone.UTC;
    const known = TimeZone.known.get(name.toLowerCase());
    if (known) return known;
    try {
      const format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
      const resolved = format.resolvedOptions().timeZone;
      const label = resolved.toLowerCase() === name.toLowerCase() ? resolved : name;
      const zone = resolved === 'UTC' ? TimeZone.UTC : new TimeZone(resolved, format, label);
      TimeZone.known.set(name.toLowerCase(), zone);
      return zone;
    } catch {
      return undefined;
    }
  }

  /** Seconds east of UTC at an instant. */
  offsetAt(time: EpochSecond): number {
    if (!this.format) return 0;
    const day = Math.floor(time / DAY);
    const offsets = this.days.get(day) ?? this.learn(day);
    return time < offsets.changeAt ? offsets.before : offsets.after;
  }

  /** The clock reading at an instant, counted as if it were UTC. */
  clockAt(time: EpochSecond): number {
    return time + this.offsetAt(time);
  }

  /** The instant after `from`, and up to `to`, at which the offset changes. They must differ in offset. */
  changeBetween(from: EpochSecond, to: EpochSecond): EpochSecond {
    const before = this.offsetAt(from);
    let day = Math.floor(from / DAY);
    while (this.offsetAt(Math.min((day + 1) * DAY, to)) === before) day++;
    return (this.days.get(day) ?? this.learn(day)).changeAt;
  }

  /**
   * The instant of a clock reading. A reading in the hour that repeats is its first occurrence;
   * one in the hour that is skipped keeps the offset from before the change (02:30 becomes 03:30).
   */
  instantOf(local: number): EpochSecond {
    if (!this.format) return local;
    const before = this.offsetAt(local - DAY);
    if (this.offsetAt(local - before) === before) return local - before;
    const after = this.offsetAt(local + DAY);
    return local - (this.offsetAt(local - after) === after ? after : before);
  }

  /** The instant of an ISO date or time, which is in this zone unless it has an offset. */
  parse(text: string): EpochSecond | undefined {
    const time = parseTime(text);
    if (!time) return undefined;
    return time.offset === undefined ? this.instantOf(time.local) : time.local - time.offset;
  }

  private learn(day: number): DayOffsets {
    let low = day * DAY;
    let high = (day + 1) * DAY;
    const before = this.ask(low);
    const after = this.ask(high);
    while (before !== after && high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (this.ask(middle) === before) low = middle;
      else high = middle;
    }
    if (this.days.size >= MAX_CACHED_DAYS) this.days.clear();
    const offsets = { before, changeAt: high, after };
    this.days.set(day, offsets);
    return offsets;
  }

  private ask(time: EpochSecond): number {
    const text = this.format?.format(Math.max(time, daysOf(1, 1, 1) * DAY) * 1000) ?? '';
    const parts = /GMT([+\-−])(\d\d):(\d\d)(?::(\d\d))?/.exec(text) as (string | undefined)[] | null;
    if (!parts) return 0;
    const seconds = Number(parts[2]) * 3600 + Number(parts[3]) * 60 + Number(parts[4] ?? 0);
    return parts[1] === '+' ? seconds : -seconds;
  }
}
