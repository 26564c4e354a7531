import { BlobClient } from '@azure/storage-blob';
import { StoreError, TipstreamError } from '../../domain/errors.js';
import type { Settings } from '../settings.js';
import { accountOf } from '../storage/account.js';
import { codeOf, statusOf } from '../storage/caller.js';
import { blobService } from '../storage/clients.js';
import { readBounded } from './files.js';
import { FileProblem } from './layer.js';

const DEADLINE_MS = 60_000;

/** The container and name of a blob in the app's own account. No other address is ever sent its credential. */
function inOwnAccount(url: URL, { storage }: Settings): string[] | undefined {
  if (url.searchParams.has('sig') || !(storage.connectionString ?? storage.blobEndpoint)) return undefined;
  const account = new URL(`${accountOf(storage).blobUrl}/`);
  if (url.origin !== account.origin || !url.pathname.startsWith(account.pathname)) return undefined;
  return url.pathname.slice(account.pathname.length).split('/').map(decodeURIComponent);
}

async function clientFor(url: URL, settings: Settings | undefined): Promise<BlobClient> {
  const own = settings && inOwnAccount(url, settings);
  if (!own)
    return new BlobClient(url.href, undefined, { retryOptions: { maxTries: 3, retryDelayInMs: 250 } });
  const [container, ...name] = own;
  return (await blobService(settings)).getContainerClient(container).getBlobClient(name.join('/'));
}

/** Undefined when there is no such blob. No error quotes the SDK's or keeps it as a cause: it holds the signature. */
export async function readBlob(url: URL, settings: Settings | undefined): Promise<Buffer | undefined> {
  const client = await clientFor(url, settings).catch((error: unknown) => {
    throw error instanceof TipstreamError ? error : new FileProblem('is not the address of a blob');
  });
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(), DEADLINE_MS);
  try {
    const { contentLength = 0, readableStreamBody } = await client.download(0, undefined, {
      abortSignal: stop.signal,
    });
    if (!readableStreamBody) return Buffer.alloc(0);
    readableStreamBody.on('error', () => undefined);
    return await readBounded(contentLength, () => readableStreamBody as AsyncIterable<Buffer>);
  } catch (error) {
    if (error instanceof FileProblem) throw error;
    const status = statusOf(error);
    if (status === 404) return undefined;
    const answer = [status, codeOf(error)].filter(Boolean).join(' ') || 'the transfer broke';
    if (status !== undefined && status < 500 && ![408, 429].includes(status)) {
      throw new FileProblem(
        `was refused (${answer}); a blob outside the app's own storage account needs a SAS that can read it and has not expired`,
      );
    }
    const why = stop.signal.aborted ? `no answer within ${DEADLINE_MS / 1000} seconds` : answer;
    throw new StoreError(`Could not download NEIGHBORHOOD_FILE, ${url.origin}${url.pathname}: ${why}`);
  } finally {
    clearTimeout(timer);
    stop.abort();
  }
}
