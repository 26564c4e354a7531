import type { FileMetaData, SchemaElement } from 'hyparquet';
import { DAY, formatTime } from '../../domain/time/time.js';
import { TimeZone } from '../../domain/time/time-zone.js';
import { quoted } from '../faults.js';
import type { ReadOptions } from '../../records/options.js';

/** How a column's values become text. They stay in their packed form until their row is reached. */
export interface ValueFormat {
  /** The column as hyparquet should see it, without the annotations that `text` deals with. */
  element: SchemaElement;
  text: (value: unknown) => string;
}

const LAST_SECOND = 253_402_300_799;
const JULIAN_DAY_OF_1970 = 2_440_588;
const UNITS = { MILLIS: 1000n, MICROS: 1_000_000n, NANOS: 1_000_000_000n };

const ZERO = 48;
const COLON = 58;
const SPACE = 32;

/**
 * Writes times as text, in one piece: a joined text is copied again when it is first read. The
 * times of one file fall on few days, so the last date is kept.
 */
export function timeWriter(zone: '' | 'Z'): (seconds: number) => string {
  let lastDay = NaN;
  let date = '';
  const at = (index: number): number => date.charCodeAt(index);
  const tens = (value: number): number => ZERO + Math.floor(value / 10);
  const ones = (value: number): number => ZERO + (value % 10);
  return (seconds) => {
    if (!(Math.abs(seconds) <= LAST_SECOND)) return `${seconds} seconds from 1970`;
    const day = Math.floor(seconds / DAY);
    if (day !== lastDay) {
      lastDay = day;
      date = formatTime(day * DAY).split('T')[0];
    }
    const clock = (seconds - day * DAY) | 0;
    if (date.length !== 10) return `${date} ${formatTime(clock).slice(11, 19)}${zone}`;
    const hour = Math.floor(clock / 3600);
    const minute = Math.floor(clock / 60) % 60;
    const second = clock % 60;
    // prettier-ignore
    return String.fromCharCode(
      at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7), at(8), at(9), SPACE,
      tens(hour), ones(hour), COLON, tens(minute), ones(minute), COLON, tens(second), ones(second),
    ) + zone;
  };
}

/** The shortest decimal that is this 32-bit number: 2.675, where its exact value is 2.67499995. */
function float32Text(value: number): string {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(Number(value.toPrecision(9)));
}

/** From the digits, since a double does not hold all that a decimal column can. */
function decimalText(value: unknown, scale: number): string {
  const unscaled =
    value instanceof Uint8Array
      ? BigInt.asIntN(value.length * 8, BigInt(`0x0${Buffer.from(value).toString('hex')}`))
      : BigInt(value as number | bigint);
  const digits = (unscaled < 0n ? -unscaled : unscaled).toString().padStart(scale + 1, '0');
  const point = digits.length - scale;
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, point)}${scale > 0 ? '.' : ''}${digits.slice(point)}`;
}

function plainText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return Number.isNaN(value) ? '' : String(value);
  return typeof value === 'bigint' || typeof value === 'boolean' ? String(value) : '';
}

/** For a column of timestamps: how many of its units a second has, and whether it says that they are instants. */
export function timestampOf(element: SchemaElement): { per: number; isInstant: boolean } | undefined {
  const timestamp = element.logical_type?.type === 'TIMESTAMP' ? element.logical_type : undefined;
  const unit = timestamp?.unit ?? /^TIMESTAMP_(\w+)/.exec(element.converted_type ?? '')?.[1];
  return unit
    ? { per: Number(UNITS[unit as keyof typeof UNITS]), isInstant: !!timestamp?.isAdjustedToUTC }
    : undefined;
}

/** Whether a column's values are numbers whose text is just `String` of them. */
export function isPlainNumber({
  type,
  converted_type: converted,
  logical_type: logical,
}: SchemaElement): boolean {
  const isSigned = logical
    ? logical.type === 'INTEGER' && logical.isSigned
    : /^(INT_\d+)?$/.test(converted ?? '');
  return (type === 'DOUBLE' || type === 'INT32' || type === 'INT64') && isSigned;
}

/** Seconds east of UTC at an instant. */
type Clock = Pick<TimeZone, 'offsetAt'>;

/** The zone in which Spark or Hive wrote a file, if its footer says. Java also names a zone by its offset. */
export function writerClock(file: string, metadata: FileMetaData, warn: ReadOptions['warn']): Clock {
  const facts = metadata.key_value_metadata ?? [];
  const name = facts.find(
    ({ key }) => key === 'org.apache.spark.timeZone' || key === 'writer.time.zone',
  )?.value;
  if (!name || name === 'Z') return TimeZone.UTC;
  const fixed = /^(?:GMT|UTC?)?([+-])(\d\d?)(?::?(\d\d))?$/.exec(name) as (string | undefined)[] | null;
  if (fixed) {
    const offset = (Number(fixed[2]) * 3600 + Number(fixed[3] ?? 0) * 60) * (fixed[1] === '-' ? -1 : 1);
    return { offsetAt: () => offset };
  }
  const zone = TimeZone.named(name);
  if (!zone)
    warn?.(
      `${file} was written in the unknown time zone ${quoted(name)}, so its times are read on UTC's clock.`,
    );
  return zone ?? TimeZone.UTC;
}

/**
 * Only a timestamp that says so is given as an instant. The older annotations hold clock readings too,
 * and an INT96 is given as its writer's clock showed it, which is how the job's own input had it.
 * Times are cut to whole seconds, unless they are wanted `withMs`, as revisions are.
 */
export function valueFormat(
  element: SchemaElement,
  writer: Clock = TimeZone.UTC,
  withMs = false,
): ValueFormat {
  const { type, converted_type: converted, logical_type: logical } = element;
  const raw = (text: ValueFormat['text']): ValueFormat => ({
    element: {
      ...element,
      converted_type: type === 'INT96' ? 'TIME_MICROS' : undefined,
      logical_type: undefined,
    },
    text: (value) => (value === null || value === undefined ? '' : text(value)),
  });
  const timestamp = timestampOf(element);
  const write = timeWriter(timestamp?.isInstant ? 'Z' : '');
  const timestampText = (seconds: number, count: bigint, per: bigint): string => {
    if (!withMs) return write(seconds);
    const ms = ((((count % per) + per) % per) * 1000n) / per;
    return write(seconds).replace(/(?<=:\d\d)(?=Z?$)/, `.${String(ms).padStart(3, '0')}`);
  };
  if (type === 'INT96') {
    // hyparquet leaves a value alone under an annotation that it does not convert.
    return raw((value) => {
      const day = (value as bigint) >> 64n;
      const nanos = BigInt.asUintN(64, value as bigint);
      const instant = (Number(day) - JULIAN_DAY_OF_1970) * DAY + Number(nanos / UNITS.NANOS);
      // A revision is compared with times of other writers, so it is the instant itself.
      if (withMs) return `${timestampText(instant, nanos, UNITS.NANOS)}Z`;
      return write(Math.abs(instant) <= LAST_SECOND ? instant + writer.offsetAt(instant) : instant);
    });
  }
  if (timestamp) {
    const per = BigInt(timestamp.per);
    return raw((value) => {
      const count = value as bigint;
      return timestampText(Number((count < 0n ? count - per + 1n : count) / per), count, per);
    });
  }
  if (converted === 'DATE' || logical?.type === 'DATE') {
    return raw((days) => write((days as number) * DAY).slice(0, 10));
  }
  if (converted === 'DECIMAL' || logical?.type === 'DECIMAL') {
    const scale = logical?.type === 'DECIMAL' ? logical.scale : (element.scale ?? 0);
    return raw((value) => decimalText(value, Math.min(scale, 100)));
  }
  if (type === 'FLOAT') return raw((value) => (Number.isNaN(value) ? '' : float32Text(value as number)));
  return { element, text: plainText };
}
