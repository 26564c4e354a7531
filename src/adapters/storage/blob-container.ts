import type { BlobItem, BlockBlobUploadOptions, ContainerClient } from '@azure/storage-blob';
import { buffer } from 'node:stream/consumers';
import { noTelemetry } from '../../pipeline/ports/telemetry.js';
import type { Settings } from '../settings.js';
import { accountOf } from './account.js';
import { CALL_LIMITS, codeOf, unlessMissing, statusOf, callerOf, type Call } from './caller.js';
import { blobService } from './clients.js';

/** A container of the settings' account. It is made by the first write that misses it, and is empty until then. */
export class BlobContainer {
  private readonly call: Call<ContainerClient>;

  constructor(
    settings: Settings,
    readonly name: string,
    limits = CALL_LIMITS,
    telemetry = noTelemetry,
  ) {
    const url = accountOf(settings.storage).blobUrl;
    const connect = async (): Promise<ContainerClient> =>
      (await blobService(settings, 1)).getContainerClient(name);
    this.call = callerOf({ store: 'blob', name, url }, connect, telemetry, limits);
  }

  /** A write that may not replace a blob leaves it as it is, and does not fail. */
  async put(name: string, bytes: Uint8Array, how: BlockBlobUploadOptions = {}): Promise<void> {
    await this.call('write', async (container, options) => {
      const upload = (): Promise<unknown> =>
        container
          .getBlockBlobClient(name)
          .upload(bytes, bytes.length, { ...options, ...how })
          .catch((error: unknown) => {
            if (how.conditions && (codeOf(error) === 'BlobAlreadyExists' || statusOf(error) === 412))
              return true;
            throw error;
          });
      if (await upload().catch(unlessMissing)) return;
      await container.createIfNotExists(options);
      await upload();
    });
  }

  get(name: string): Promise<Buffer | undefined> {
    return this.call('read', async (container, options) => {
      const blob = await container.getBlobClient(name).download(0, undefined, options).catch(unlessMissing);
      return blob?.readableStreamBody && buffer(blob.readableStreamBody);
    });
  }

  async *list(prefix: string, includeMetadata = false): AsyncIterable<BlobItem> {
    let continuationToken: string | undefined;
    do {
      const page = await this.call('list', async (container, options) => {
        const blobs = container.listBlobsFlat({ ...options, prefix, includeMetadata });
        const next = await blobs.byPage({ continuationToken }).next().catch(unlessMissing);
        return next?.done === false ? next.value : undefined;
      });
      yield* page?.segment.blobItems ?? [];
      continuationToken = page?.continuationToken;
    } while (continuationToken);
  }

  async *names(prefix: string): AsyncIterable<string> {
    for await (const { name } of this.list(prefix)) yield name;
  }

  async remove(name: string): Promise<void> {
    await this.call('delete from', (container, options) =>
      container.deleteBlob(name, options).catch(unlessMissing),
    );
  }
}
