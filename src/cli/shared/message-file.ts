import { open } from 'node:fs/promises';
import { InputError, messageOf, UsageError } from '../../domain/errors.js';
import { MAX_BODY_BYTES } from '../../records/bodies/read-body.js';
import { figure } from './output/table.js';

/** The file that a flag names, or standard input for `-`. */
export async function openInput(flag: string, path: string): Promise<AsyncIterable<Buffer>> {
  if (path === '-') return process.stdin;
  try {
    const file = await open(path);
    if (!(await file.stat()).isDirectory()) return file.createReadStream();
    await file.close();
    throw new Error('it is a folder');
  } catch (cause) {
    throw new UsageError(`${flag}: ${path} cannot be read: ${messageOf(cause)}`, { cause });
  }
}

export async function readBody(flag: string, path: string): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of await openInput(flag, path)) {
    if ((length += chunk.length) > MAX_BODY_BYTES) {
      throw new InputError(
        `${flag}: ${path} is longer than the ${figure(MAX_BODY_BYTES)} bytes of a message`,
      );
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
