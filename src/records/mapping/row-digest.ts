import { avalanche } from '../../domain/binary/digest.js';
import { parseDecimal } from '../../domain/messages/amounts.js';
import { parseTime } from '../../domain/time/time.js';

/** Stored keys depend on what this makes of odd text: a lone sign or point is 0, and `0x10` is 16. */
export function valueOf(text: string): number {
  if (text === '') return NaN;
  const value = parseDecimal(text);
  return !Number.isNaN(value) ? value : /^-?\.?$/.test(text) ? 0 : Number(text);
}

/** Stored keys depend on this too: a clock reading such as `24:10:00` runs on into the next day. */
export function secondsOf(text: string): number {
  const time = parseTime(text);
  if (time) return time.local - (time.offset ?? 0);
  const parts = /^(\d{4}-\d\d-\d\d)[T ](\d\d):(\d\d):(\d\d)$/.exec(text);
  return parts
    ? secondsOf(parts[1]) + Number(parts[2]) * 3600 + Number(parts[3]) * 60 + Number(parts[4])
    : NaN;
}

/** 64 bits, stirred as a Feistel network. It need only tell apart the trips of one pickup second. */
export class RowDigest {
  high = 0x243f6a88;
  low = 0x13198a2e;

  word(word: number): void {
    this.high ^= avalanche((this.low ^= word) + 0x3c6ef372);
    this.low ^= avalanche(this.high + 0x1f83d9ab);
  }

  integer(value: number): void {
    this.word(value | 0);
    this.word((value / 2 ** 32) | 0);
  }

  text(text = ''): void {
    const upper = text.toUpperCase();
    for (let at = 0; at < upper.length; at++) this.word(upper.charCodeAt(at));
    this.word(~upper.length);
  }

  /** To six decimals, so that `-73.978165000000004` is the `-73.978165` that a spreadsheet saves. */
  number(value: number): void {
    if (Number.isFinite(value)) this.integer(Math.round(value * 1e6));
    else this.word(-1);
  }

  time(seconds: number): void {
    if (Number.isNaN(seconds)) this.word(-1);
    else this.integer(seconds);
  }
}
