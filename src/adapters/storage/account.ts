import { SettingError } from '../../domain/errors.js';
import type { StorageSettings } from '../settings.js';

/** Where a storage account is, and how to sign in: with a key, a shared access signature, or else Entra ID. */
export interface Account {
  tableUrl: string;
  blobUrl: string;
  key?: { name: string; value: string };
  signature?: string;
}

/** What `UseDevelopmentStorage=true` stands for: the emulator's published account, on its usual ports. */
export const EMULATOR = {
  name: 'devstoreaccount1',
  key: 'Eby8vdM02xNOcqFlqUwJPLlmEtlCDXJ1OUzFT50uSRZ6IFsuFq2UVErCz4I6tq/K1SZFPTOtr/KBHBeksoGMGw==',
};

const bad = (problem: string): SettingError =>
  new SettingError('STORAGE_CONNECTION_STRING', `it (or AzureWebJobsStorage, in its place) ${problem}`);

/** The two SDKs each read connection strings in their own way, and quote them in errors. No message here does. */
function parseConnectionString(text: string): Account {
  const parts = new Map(
    text.split(';').map((part) => {
      const at = part.indexOf('=');
      return [part.slice(0, at).trim().toLowerCase(), part.slice(at + 1).trim()];
    }),
  );
  if (parts.get('usedevelopmentstorage')?.toLowerCase() === 'true') {
    const host = parts.get('developmentstorageproxyuri')?.replace(/\/$/, '') ?? 'http://127.0.0.1';
    parts.set('accountname', EMULATOR.name).set('accountkey', EMULATOR.key);
    parts.set('blobendpoint', `${host}:10000/${EMULATOR.name}`);
    parts.set('tableendpoint', `${host}:10002/${EMULATOR.name}`);
  }
  const name = parts.get('accountname');
  const key = parts.get('accountkey');
  const signature = parts.get('sharedaccesssignature')?.replace(/^\?/, '');
  if (!(name && key) && !signature) {
    throw bad(
      'needs AccountName and AccountKey, a SharedAccessSignature, or UseDevelopmentStorage=true for Azurite',
    );
  }
  if (key && !/^[A-Za-z0-9+/]+={0,2}$/.test(key)) throw bad('has an AccountKey that is not base64');
  const endpoint = (service: 'Table' | 'Blob'): string => {
    const protocol = parts.get('defaultendpointsprotocol') ?? 'https';
    const suffix = parts.get('endpointsuffix') ?? 'core.windows.net';
    const usual = name && name !== EMULATOR.name ? `${protocol}://${name}.${service}.${suffix}` : '';
    const url = parts.get(`${service.toLowerCase()}endpoint`) ?? usual.toLowerCase();
    if (!/^https?:\/\/[^\s?@]+$/i.test(url) || !URL.canParse(url)) {
      throw bad(`needs a ${service}Endpoint that is an http or https address`);
    }
    return url.replace(/\/$/, '');
  };
  return {
    tableUrl: endpoint('Table'),
    blobUrl: endpoint('Blob'),
    ...(name && key ? { key: { name, value: key } } : { signature }),
  };
}

/** Makes no call. Throws a `SettingError` when no account is set, or its connection string cannot be read. */
export function accountOf({ connectionString, tableEndpoint, blobEndpoint }: StorageSettings): Account {
  if (connectionString) return parseConnectionString(connectionString);
  if (tableEndpoint && blobEndpoint) {
    return { tableUrl: tableEndpoint.replace(/\/$/, ''), blobUrl: blobEndpoint.replace(/\/$/, '') };
  }
  throw new SettingError(
    'STORAGE_CONNECTION_STRING',
    'no storage is set. Give this or AzureWebJobsStorage, or STORAGE_TABLE_ENDPOINT and STORAGE_BLOB_ENDPOINT',
  );
}
