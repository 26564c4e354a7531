import { ALL_TIME, type EpochSecond } from '../../domain/time/time.js';

/** Statements that one call of the store has in flight. */
export const AT_ONCE = { concurrency: 16 };

/** A `bigint` as the driver returns it. */
export interface Long {
  toNumber(): number;
}

/** Both ends are included. */
export const fromTo = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

export const clampTime = (time: number): number => Math.min(Math.max(time, ALL_TIME.start), ALL_TIME.end);

export const toTimestamp = (time: EpochSecond): Date => new Date(clampTime(time) * 1000);

export const toSecond = (timestamp: Date): EpochSecond => timestamp.getTime() / 1000;

export const toBlob = (bytes: Uint8Array): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export const toBytes = (blob: Buffer | null | undefined): Uint8Array =>
  blob ? new Uint8Array(blob.buffer, blob.byteOffset, blob.length) : new Uint8Array();
