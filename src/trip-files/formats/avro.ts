import { constants, inflateRawSync } from 'node:zlib';
import { InputError, messageOf } from '../../domain/errors.js';
import { BrokenFileError, NotTripsError, quoted } from '../faults.js';

const MAX_BLOCK_BYTES = 256 * 1024 * 1024;
const MAX_HEADER_BYTES = 1024 * 1024;
const BATCH_EVENTS = 500;
const INFLATING = { maxOutputLength: MAX_BLOCK_BYTES, finishFlush: constants.Z_SYNC_FLUSH };
const NO_BODY: Buffer = Buffer.alloc(0);
const MAGIC_BYTES = 4;
const SYNC_BYTES = 16;
const LONGEST_LONG = 10;
const WIDTHS: Partial<Record<string, number>> = { null: 0, boolean: 1, float: 4, double: 8 };

/** The kinds of schema that Event Hubs Capture writes. A list is a union. */
type Schema = string | Schema[] | { type: Schema; values?: Schema };

class PastEnd extends Error {}

/**
 * Reads Avro's binary encoding, and throws at the end of its bytes. The libraries go on past it: avsc
 * never returns from a map whose count is damaged.
 */
class Cursor {
  at = 0;

  constructor(private readonly buffer: Buffer) {}

  take(length: number): Buffer {
    if (length < 0) throw new Error('a length is negative');
    if (this.at + length > this.buffer.length) throw new PastEnd('a value runs past the end of its block');
    return this.buffer.subarray(this.at, (this.at += length));
  }

  /** Exact up to 2^52, which any length or count is within. */
  long(): number {
    let zigzag = 0;
    for (let scale = 1; scale < 128 ** LONGEST_LONG; scale *= 128) {
      if (this.at === this.buffer.length) throw new PastEnd('a number runs past the end of its block');
      const byte = this.buffer[this.at++];
      zigzag += (byte & 127) * scale;
      if (byte < 128) return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
    }
    throw new Error('a number is too long');
  }

  /** Calls `entry` with each key of a map, for it to read the value. */
  map(entry: (key: Buffer) => void): void {
    for (let count; (count = this.long()) !== 0;) {
      // A negative count is followed by the size of its entries.
      if (count < 0) this.long();
      for (let left = Math.abs(count); left > 0; left--) entry(this.take(this.long()));
    }
  }

  /** Gives the bytes of a string or of bytes, and passes over any other value. */
  value(schema: Schema | undefined): Buffer | undefined {
    if (schema === undefined) throw new Error('a value is of no type that the schema has');
    if (Array.isArray(schema)) return this.value(schema[this.long()]);
    if (schema === 'string' || schema === 'bytes') return this.take(this.long());
    if (schema === 'long' || schema === 'int') this.long();
    else if (typeof schema === 'string') this.take(WIDTHS[schema] ?? this.unknown(schema));
    else if (schema.type === 'map') this.map(() => this.value(schema.values));
    else return this.value(schema.type);
    return undefined;
  }

  private unknown(type: string): never {
    throw new Error(`the schema has a ${quoted(type)}, which Capture does not write`);
  }
}

/** The bytes of a stream that have come and have not been used. */
class Pending {
  bytes: Buffer = Buffer.alloc(0);

  constructor(private readonly chunks: AsyncIterator<Buffer>) {}

  /** Waits for this many, or for the end of the stream, and gives a cursor at the first. */
  async fill(length: number): Promise<Cursor> {
    const parts = [this.bytes];
    for (let has = this.bytes.length; has < length;) {
      const next = await this.chunks.next();
      if (next.done) break;
      has += next.value.length;
      parts.push(next.value);
    }
    if (parts.length > 1) this.bytes = Buffer.concat(parts);
    return new Cursor(this.bytes);
  }

  use({ at }: Cursor): void {
    this.bytes = this.bytes.subarray(at);
  }
}

interface RecordField {
  name: string;
  type: Schema;
}

/** The fields of a file's records, if it is a list of records that have this one. */
function fieldsOf(schema: string, wanted: string): RecordField[] | undefined {
  const { fields } = JSON.parse(schema) as { fields?: RecordField[] };
  return fields?.some(({ name }) => name === wanted) ? fields : undefined;
}

/**
 * The `Body` of each event in a file that Event Hubs Capture wrote, in batches. A file that breaks off
 * gives the events before the break, and then throws.
 */
export async function* eventBodies(name: string, bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer[]> {
  const chunks = bytes[Symbol.asyncIterator]();
  const pending = new Pending(chunks);
  const bodies: Buffer[] = [];
  let read = 0;
  let isCut = true;
  try {
    const header = await pending.fill(MAX_HEADER_BYTES);
    const facts = new Map<string, string | undefined>();
    header.take(MAGIC_BYTES);
    header.map((key) => facts.set(key.toString(), header.value('bytes')?.toString()));
    const sync = header.take(SYNC_BYTES);
    const fields = fieldsOf(facts.get('avro.schema') ?? '', 'Body');
    if (!fields) {
      throw new NotTripsError(
        name,
        'it is Avro, but not from Event Hubs Capture. Write its rows out as Parquet',
      );
    }
    const codec = facts.get('avro.codec') ?? 'null';
    if (codec !== 'null' && codec !== 'deflate') {
      throw new InputError(
        `${name}: it is packed with ${quoted(codec)}. Give the files as Capture wrote them`,
      );
    }
    for (pending.use(header); ;) {
      const frame = await pending.fill(2 * LONGEST_LONG);
      if (pending.bytes.length === 0) break;
      isCut = true;
      const count = frame.long();
      const size = frame.long();
      if (count < 0 || count > MAX_BLOCK_BYTES) throw new Error('a block has an impossible count');
      if (size > MAX_BLOCK_BYTES)
        throw new Error(`a block is past the limit of ${MAX_BLOCK_BYTES / 1024 ** 2} MB`);
      pending.use(frame);
      const rest = await pending.fill(size + SYNC_BYTES);
      isCut = pending.bytes.length < size + SYNC_BYTES;
      const packed = rest.take(Math.min(size, pending.bytes.length));
      if (!isCut && !rest.take(SYNC_BYTES).equals(sync))
        throw new Error('a block does not end where it says');
      pending.use(rest);
      const data = codec === 'null' ? packed : inflateRawSync(packed, INFLATING);
      const block = new Cursor(data);
      for (let left = count; left > 0; left--, read++) {
        let body = NO_BODY;
        for (const field of fields) {
          const value = block.value(field.type);
          if (field.name === 'Body') body = value ?? NO_BODY;
        }
        if (bodies.push(body) === BATCH_EVENTS) yield bodies.splice(0);
      }
      if (isCut) throw new PastEnd();
      if (block.at < data.length) throw new Error('a block holds more than it says');
    }
    yield bodies;
  } catch (cause) {
    if (bodies.length > 0) yield bodies;
    if (cause instanceof InputError || (cause as NodeJS.ErrnoException).syscall) throw cause;
    const what = isCut && cause instanceof PastEnd ? 'cut short' : `damaged (${messageOf(cause)})`;
    throw new BrokenFileError(`${name}: the Avro file is ${what} from event ${read + 1} on`, { cause });
  } finally {
    await chunks.return?.();
  }
}
