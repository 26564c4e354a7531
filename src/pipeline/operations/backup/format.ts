// A backup is JSON Lines under gzip, whose checksum covers all of it. The first line is the head, each
// line after it an item, and the last says how many items there were. Packed bytes are in base64.
import { z } from 'zod';
import { newerFormat } from '../../../domain/binary/bytes.js';
import { DEAD_LETTER_REASONS, type DeadLetter } from '../../../domain/dead-letters/dead-letter.js';
import { DamageError, InputError } from '../../../domain/errors.js';
import { SIDES } from '../../../domain/trip/records.js';
import { ALL_TIME } from '../../../domain/time/time.js';
import { decodeManifest } from '../../stored/manifest.js';
import { decodePosition } from '../../stored/positions.js';
import type { Position } from '../../../domain/progress/position.js';
import type { PageName } from '../../stored/cells.js';
import type { WindowRow } from '../../ports/results-store.js';

export const FORMAT = 'tipstream-backup';
const VERSION = 2;

/** In a backup they come in this order, and pages in the order of their keys. */
export type BackupItem =
  | { kind: 'position'; position: Position }
  | ({ kind: 'page'; data: Uint8Array } & PageName)
  | { kind: 'ids'; path: string; data: Uint8Array }
  | { kind: 'window'; row: WindowRow }
  | { kind: 'letter'; letter: DeadLetter };

/** A backup of either kind. Its items can be read more than once, and `onProgress` is told from 0 to 1. */
export interface SavedItems {
  head: BackupHead;
  items: (onProgress: (fraction: number) => void) => AsyncGenerator<BackupItem>;
}

export type Line = BackupItem | { kind: 'end'; items: number };

const count = z.int().nonnegative();
const time = z.int().min(ALL_TIME.start).max(ALL_TIME.end);
const bytes = z.string().transform((text): Uint8Array => Buffer.from(text, 'base64'));
const stored = z.looseObject({}).transform((value) => Buffer.from(JSON.stringify(value)));

const HEAD = z.object({
  /** When the backup began. */
  createdAt: z.string(),
  manifest: stored.transform(decodeManifest),
  windowSeconds: z.int().positive(),
  /** The fingerprint of the boundaries in use. A version-1 backup has it in its manifest. */
  boundaries: z.string().optional(),
  firstPlaces: z.object({ fingerprint: z.string(), names: z.array(z.string()).readonly() }).optional(),
  /** Windows that end by this time had been passed by the watermark. */
  passed: time,
  /** What a new data folder needs beside the manifest. A file or an address is never among it. */
  label: z.string().optional(),
  builtInBoundaries: z.string().optional(),
});

/** What a backup says of the pipeline that it was taken from. */
export type BackupHead = z.output<typeof HEAD>;

const LINE = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('position'),
    position: stored.transform((data) => decodePosition({ data, row: 'in the backup' })),
  }),
  z.object({ kind: z.literal('page'), slice: time, shard: count, number: count, data: bytes }),
  z.object({ kind: z.literal('ids'), path: z.string().regex(/^[0-9a-f]*(?:-\d{4})?$/), data: bytes }),
  z.object({
    kind: z.literal('window'),
    row: z.object({
      ...{ start: time, end: time, version: count, stamp: count, revision: count, updatedAtMs: count },
      ...{ final: z.literal(true), totals: bytes, details: bytes },
    }),
  }),
  z.object({
    kind: z.literal('letter'),
    letter: z.object({
      ...{
        version: z.literal(1),
        side: z.enum(SIDES),
        reason: z.enum(DEAD_LETTER_REASONS),
        detail: z.string(),
      },
      ...{ body: z.string(), encoding: z.enum(['utf8', 'base64']), key: z.string().optional() },
    }),
  }),
  z.object({ kind: z.literal('end'), items: count }),
]);

const base64 = ({ buffer, byteOffset, length }: Uint8Array): string =>
  Buffer.from(buffer, byteOffset, length).toString('base64');

export const encodeHead = (head: BackupHead): string =>
  `${JSON.stringify({ format: FORMAT, version: VERSION, ...head })}\n`;

export function encodeLine(line: Line): string {
  let plain: object = line;
  if ('data' in line) plain = { ...line, data: base64(line.data) };
  if (line.kind === 'window') {
    const { row } = line;
    plain = { ...line, row: { ...row, totals: base64(row.totals), details: base64(row.details) } };
  }
  return `${JSON.stringify(plain)}\n`;
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function checked<T>(schema: z.ZodType<T>, value: unknown, file: string, number: number): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const member = result.error.issues[0].path.join('.');
  const fault = member ? `has no proper ${member}` : 'is not a JSON object';
  throw new DamageError(file, `line ${number} ${fault}`);
}

export const notABackup = (file: string): InputError =>
  new InputError(`${file} is not a backup that \`tipstream backup\` wrote`);

export function decodeHead(text: string, file: string): BackupHead {
  const value = parsed(text);
  const kind = z.object({ format: z.literal(FORMAT), version: z.int() }).safeParse(value);
  if (!kind.success) throw notABackup(file);
  if (kind.data.version > VERSION) throw newerFormat(file, kind.data.version, VERSION);
  return checked(HEAD, value, file, 1);
}

export const decodeLine = (text: string, file: string, number: number): Line =>
  checked(LINE, parsed(text), file, number);
