import type { TableClient } from '@azure/data-tables';
import type { BlobServiceClient } from '@azure/storage-blob';
import { azureCredential } from '../credential.js';
import type { Settings } from '../settings.js';
import { accountOf } from './account.js';

type ClientSettings = Pick<Settings, 'storage' | 'managedIdentityClientId'>;

/** Policies that these calls never need, and that each cost time on every one. */
const UNUSED_POLICIES = [
  'defaultRetryPolicy',
  'tracingPolicy',
  'logPolicy',
  'redirectPolicy',
  'formDataPolicy',
  'multipartPolicy',
];

/** A client that does not retry: `callerOf` does, within its deadline. */
export async function tableClient(settings: ClientSettings, table: string): Promise<TableClient> {
  const { tableUrl, key, signature } = accountOf(settings.storage);
  const { TableClient, AzureNamedKeyCredential, AzureSASCredential } = await import('@azure/data-tables');
  const options = { allowInsecureConnection: /^http:/i.test(tableUrl) };
  const client = key
    ? new TableClient(tableUrl, table, new AzureNamedKeyCredential(key.name, key.value), options)
    : signature
      ? new TableClient(tableUrl, table, new AzureSASCredential(signature), options)
      : new TableClient(tableUrl, table, await azureCredential(settings), options);
  for (const name of UNUSED_POLICIES) client.pipeline.removePolicy({ name });
  if (isLoopback(tableUrl)) client.pipeline.removePolicy({ name: 'proxyPolicy' });
  return client;
}

const isLoopback = (url: string): boolean => /^(127\.|localhost$|\[::1\]$)/.test(new URL(url).hostname);

/** The account's Blob service. Each call is tried up to `tries` times; the caller gives it a deadline. */
export async function blobService(settings: ClientSettings, tries = 3): Promise<BlobServiceClient> {
  const { blobUrl, key, signature } = accountOf(settings.storage);
  const { BlobServiceClient, StorageSharedKeyCredential } = await import('@azure/storage-blob');
  const options = { retryOptions: { maxTries: tries, retryDelayInMs: 250, maxRetryDelayInMs: 2000 } };
  if (signature) return new BlobServiceClient(`${blobUrl}?${signature}`, undefined, options);
  const credential = key
    ? new StorageSharedKeyCredential(key.name, key.value)
    : await azureCredential(settings);
  return new BlobServiceClient(blobUrl, credential, options);
}
