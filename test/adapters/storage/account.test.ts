import { expect, test } from 'vitest';
import { readSettings } from '../../../src/adapters/settings.js';
import { accountOf } from '../../../src/adapters/storage/account.js';
import { openStores } from '../../../src/adapters/stores.js';
import { SettingError } from '../../../src/domain/errors.js';
import { noTelemetry } from '../../../src/pipeline/ports/telemetry.js';

const account = (text) => accountOf(readSettings({ AzureWebJobsStorage: text }).storage);

test.each([
  [
    'DefaultEndpointsProtocol=https;AccountName=taxi;AccountKey=c2VjcmV0AA==;EndpointSuffix=core.chinacloudapi.cn',
    { tableUrl: 'https://taxi.table.core.chinacloudapi.cn', key: { name: 'taxi', value: 'c2VjcmV0AA==' } },
  ],
  [' accountname = taxi; accountkey=c2VjcmV0;', { blobUrl: 'https://taxi.blob.core.windows.net' }],
  ['UseDevelopmentStorage=true', { tableUrl: 'http://127.0.0.1:10002/devstoreaccount1' }],
  [
    'BlobEndpoint=https://b.example/;TableEndpoint=https://t.example/;SharedAccessSignature=?sv=1&sig=a%3D',
    { blobUrl: 'https://b.example', tableUrl: 'https://t.example', signature: 'sv=1&sig=a%3D' },
  ],
])('reads the connection string %s', (text, expected) => {
  expect(account(text)).toMatchObject(expected);
});

test.each([
  [undefined, /no storage is set/],
  ['c2VjcmV0', /needs AccountName and AccountKey/],
  ['AccountName=taxi;AccountKey=c2VjcmV0!', /not base64/],
  ['BlobEndpoint=https://b.example;SharedAccessSignature=sig=c2VjcmV0', /needs a TableEndpoint/],
  ['AccountName=taxi;AccountKey=c2VjcmV0;BlobEndpoint=ftp://b', /needs a BlobEndpoint/],
])('refuses %s by naming the setting, without quoting it', async (text, problem) => {
  const error = await openStores(readSettings({ STORAGE_CONNECTION_STRING: text }), noTelemetry).catch(
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(SettingError);
  expect(error.setting).toBe('STORAGE_CONNECTION_STRING');
  expect(error.message).toMatch(problem);
  expect(error.message).not.toContain('c2VjcmV0');
});
