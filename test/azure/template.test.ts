import { readFileSync } from 'node:fs';
import { TableClient } from '@azure/data-tables';
import { describe, expect, test, vi } from 'vitest';
import { TABLES } from '../../src/adapters/cassandra/schema.js';
import { exportsContainer } from '../../src/adapters/export/export-files.js';
import { DEFAULTS, readSettings } from '../../src/adapters/settings.js';
import { BlobContainer } from '../../src/adapters/storage/blob-container.js';
import { openStores } from '../../src/adapters/stores.js';
import { AZD_OUTPUTS } from '../../src/cli/shared/connect/azd.js';
import { noTelemetry } from '../../src/pipeline/ports/telemetry.js';
import { KQL_FILES } from '../adapters/telemetry/kql.js';
import {
  argumentOf,
  defaultOf,
  loadedIn,
  madeBy,
  moduleOf,
  MODULES,
  resourcesOf,
  template,
} from './template.js';

const [site] = resourcesOf('Microsoft.Web/sites');
const given = argumentOf('functionApp', 'settings');
const addedByModule = [...site.properties.siteConfig.appSettings.matchAll(/'name', '(\w+)'/g)].map(
  ([, name]) => name,
);
const appSettings = [...Object.keys(given), ...addedByModule];
const { parameters } = JSON.parse(readFileSync('bicep/main.parameters.json', 'utf8'));
const variableOf = (parameter) => /^\$\{(\w+)(=\w+)?\}$/.exec(parameters[parameter].value)[1];

const SECRETS = { EVENTS_KEY: 'eventsKey', WEBHOOK_URL: 'webhookUrl', WEBHOOK_SECRET: 'webhookSecret' };

describe('app settings', () => {
  /** Connection strings, which the identity replaces, and the prefix of results that are not in Cassandra. */
  const NOT_IN_AZURE = [
    'STORAGE_FOLDER',
    'RIDE_EVENT_HUB',
    'FARE_EVENT_HUB',
    'AzureWebJobsStorage',
    'STORAGE_CONNECTION_STRING',
    'BACKUP_CONNECTION_STRING',
    'RESULTS_PREFIX',
  ];
  const FOR_THE_HOST = [
    ...['blobServiceUri', 'tableServiceUri'].map((part) => `AzureWebJobsStorage__${part}`),
    ...[
      'AzureWebJobsStorage',
      ...Object.values(readSettings({}).hubs).map(({ connection }) => connection),
    ].flatMap((connection) => [`${connection}__credential`, `${connection}__clientId`]),
    ...['maxWaitTime', 'minEventBatchSize', 'maxEventBatchSize', 'prefetchCount'].map(
      (option) => `AzureFunctionsJobHost__extensions__eventHubs__${option}`,
    ),
    'APPLICATIONINSIGHTS_AUTHENTICATION_STRING',
    'APPLICATION_INSIGHTS_NO_STATSBEAT',
  ];

  test('the template sets every setting that the code reads', () => {
    expect(
      Object.keys(DEFAULTS)
        .filter((name) => !appSettings.includes(name))
        .sort(),
    ).toEqual(NOT_IN_AZURE.toSorted());
  });

  test('the code or the host reads every setting that the template sets', () => {
    expect(appSettings.filter((name) => !(name in DEFAULTS)).sort()).toEqual(FOR_THE_HOST.toSorted());
  });

  test('a setting that is a parameter comes from the azd variable of its own name, and has the same default', () => {
    const passed = Object.entries(given).flatMap(([name, value]) => {
      const parameter = /^\[parameters\('(\w+)'\)\]$/.exec(value)?.[1];
      return parameter ? [[name, parameter]] : [];
    });
    expect(passed.map(([name]) => name)).toContain('WINDOW_INTERVAL');
    for (const [name, parameter] of passed) {
      expect(variableOf(parameter)).toBe(name);
      expect(['', DEFAULTS[name]]).toContain(defaultOf(parameter));
    }
  });

  test('every batch is checkpointed, as the scale controller takes any other for a backlog and keeps an instance', () => {
    const { eventHubs } = JSON.parse(readFileSync('host.json', 'utf8')).extensions;
    expect(eventHubs.batchCheckpointFrequency ?? 1).toBe(1);
    expect(appSettings.filter((name) => /checkpoint/i.test(name))).toEqual([]);
  });

  test('the settings that allow a takeover stay unset until someone sets them', () => {
    const takeover = readSettings({}).unsetForTakeover;
    expect(takeover.map((name) => defaultOf(/'(\w+)'/.exec(given[name])[1]))).toEqual(['', '', '']);
  });

  test('commands get every setting of the app as an output, but for its identity and secrets', () => {
    const outputOf = (name) => template.outputs[name] ?? template.outputs[`DEPLOYED_${name}`];
    const differing = Object.keys(given).filter(
      (name) => name in DEFAULTS && outputOf(name)?.value !== given[name],
    );
    expect(differing).toEqual(['AZURE_CLIENT_ID', 'CASSANDRA_PASSWORD', ...Object.keys(SECRETS)]);
    expect(Object.keys(template.outputs)).toEqual(expect.arrayContaining([...AZD_OUTPUTS]));
  });

  test('no output has the name of an input, which `azd down` would erase, and one that repeats an input is unchanged', () => {
    const outputs = Object.keys(template.outputs).map((name) => name.toUpperCase());
    for (const parameter of Object.keys(parameters)) {
      expect(outputs).not.toContain(variableOf(parameter));
      const output = template.outputs[`DEPLOYED_${variableOf(parameter)}`];
      if (output) expect(output.value).toBe(`[parameters('${parameter}')]`);
    }
  });

  test('azd can set every parameter, and the docs name each variable', () => {
    expect(Object.keys(parameters).sort()).toEqual(Object.keys(template.parameters).sort());
    const docs = readFileSync('docs/deploy.md', 'utf8');
    const own = Object.keys(parameters)
      .map(variableOf)
      .filter((name) => !(name in DEFAULTS) && !name.startsWith('AZURE_'));
    expect(own.filter((name) => !docs.includes(`\`${name}\``))).toEqual([]);
  });
});

describe('stores', () => {
  test('the Cassandra tables are those of the code', () => {
    expect(madeBy('cassandra').at(-1).properties.resource).toBe("[variables('tables')[copyIndex()]]");
    const [tables] = loadedIn('cassandra', Array.isArray);
    expect(tables).toEqual(
      TABLES.map((table) => ({
        id: table.name,
        defaultTtl: table.ttlSeconds,
        schema: {
          columns: Object.entries(table.columns).map(([name, type]) => ({ name, type })),
          partitionKeys: table.partitionKey.map((name) => ({ name })),
          clusterKeys: table.clusteringKey.map((name) => ({ name, orderBy: 'Asc' })),
        },
      })),
    );
  });

  test('the tables and containers have the names that the code opens', async () => {
    const settings = readSettings({
      STORAGE_CONNECTION_STRING: 'UseDevelopmentStorage=true',
      TABLE_PREFIX: 'abc',
    });
    const { cells, state, deadLetters } = await openStores(settings, noTelemetry);
    const reading = vi.spyOn(BlobContainer.prototype, 'get').mockResolvedValueOnce(undefined);
    await deadLetters.get('any');
    const asking = vi.spyOn(TableClient.prototype, 'getEntity').mockResolvedValue({});
    for (const table of [cells, state]) await table.get({ partition: 'any', row: 'any' });
    const opened = [
      ...asking.mock.contexts.map(({ tableName }) => tableName),
      reading.mock.contexts[0].name,
      exportsContainer(settings),
    ];
    const made = madeBy('storage')
      .filter(({ scope }) => !scope)
      .flatMap(({ name }) => /format\('\{0\}([\w-]+)', parameters\('prefix'\)/.exec(name)?.[1] ?? []);
    expect(made.map((suffix) => `abc${suffix}`).sort()).toEqual(opened.sort());
  });

  test('the defaults are the promised ones', () => {
    const names = ['partitionCount', 'retentionDays', 'cosmosCapacity', 'enableHubKeys', 'privateNetworking'];
    expect(names.map(defaultOf)).toEqual([8, 3, 'serverless', false, false]);
    expect(resourcesOf('Microsoft.EventHub/namespaces')).toMatchObject([
      { sku: { name: 'Standard' }, properties: { isAutoInflateEnabled: true } },
    ]);
    expect(resourcesOf('Microsoft.Web/serverfarms')).toMatchObject([{ sku: { tier: 'FlexConsumption' } }]);
    expect(site.properties.functionAppConfig.runtime).toEqual({
      name: 'node',
      version: "[parameters('nodeVersion')]",
    });
    expect(template.parameters.nodeVersion).toMatchObject({
      defaultValue: '22',
      allowedValues: ['22', '24'],
    });
    expect(parameters.nodeVersion.value).toContain('=22}');
  });

  test('all that is added outside our resource group is roles, consumer groups and a keyspace', () => {
    const outside = MODULES.filter(
      (name) => template.resources[name].resourceGroup !== "[variables('groupName')]",
    );
    expect(outside.flatMap(madeBy).map(({ type }) => type.split('/').at(-1))).toEqual([
      'consumergroups',
      'roleAssignments',
      'cassandraKeyspaces',
      'tables',
    ]);
    expect([template.resources.eventHubs.condition, template.resources.cosmos.condition]).toEqual([
      "[variables('newHubs')]",
      "[variables('newCosmos')]",
    ]);
  });

  test('both hubs and Cosmos DB are the default, and nothing is made or read of one that is left out', () => {
    expect(['hubs', 'enableCosmos'].map(defaultOf)).toEqual(['', true]);
    const { variables, resources } = template;
    expect(variables.hubCount).toBe(
      "[if(equals(parameters('hubs'), 'none'), 0, if(equals(parameters('hubs'), 'ride'), 1, 2))]",
    );
    expect(variables.newHubs).toContain("and(greater(variables('hubCount'), 0)");
    expect(variables.newCosmos).toContain("and(parameters('enableCosmos')");
    expect(resources.hubReaders.condition).toBe("[less(copyIndex(), variables('hubCount'))]");
    expect(resources.cassandra.condition).toBe("[parameters('enableCosmos')]");
    const reading = (module) => Object.values(given).filter((value) => module.test(value));
    const guardOf = (value) => /^\[if\((.*?), reference.*, ''\)\]$/.exec(value)?.[1];
    expect(reading(/'hubReaders/).map(guardOf)).toEqual(
      [0, 1].map((n) => `greater(variables('hubCount'), ${n})`),
    );
    expect(reading(/reference\('cassandra'/).map(guardOf)).toEqual(
      Array(2).fill("parameters('enableCosmos')"),
    );
  });

  test('Capture is off unless asked for, and then writes Avro to our storage as an identity of its own', () => {
    expect(defaultOf('enableCapture')).toBe(false);
    expect(template.variables.captures).toBe("[and(variables('newHubs'), parameters('enableCapture'))]");
    expect(template.resources.captureIdentity.condition).toBe("[variables('captures')]");
    expect(argumentOf('eventHubs', 'capture')).toMatch(
      /^\[if\(variables\('captures'\).*'captureIdentity'.*null\(\)/,
    );
    expect(JSON.stringify(argumentOf('storage', 'access'))).toContain("'captureIdentity'");
    expect(template.resources.eventHubs.dependsOn).toContain('storage');
    const [hubs] = resourcesOf('Microsoft.EventHub/namespaces/eventhubs');
    expect(hubs.properties.captureDescription).toMatch(
      /^\[if\(equals\(parameters\('capture'\), null\(\)\), null\(\).*'Avro'/,
    );
    // The service refuses a format that lacks one of these.
    const parts = 'Namespace EventHub Year Month Day Hour Minute Second PartitionId'.split(' ');
    expect(moduleOf('eventHubs').variables.captureNames.match(/(?<=\{)\w+/g)).toEqual(parts);
  });

  test('the backup is on by default, in an account of its own that operators can only read', () => {
    expect(defaultOf('enableBackup')).toBe(true);
    expect(argumentOf('backup', 'name')).not.toBe(argumentOf('storage', 'name'));
    expect(given.BACKUP_BLOB_ENDPOINT).toContain("reference('backup')");
    expect(argumentOf('backup', 'access')).toMatch(/'operators'\), createArray\([^,]*blobDataReader\)/);
    const [, service, container] = madeBy('backup');
    expect(service.properties.deleteRetentionPolicy).toEqual({ enabled: true, days: 7 });
    expect(container.name).toContain("format('{0}-backups', parameters('prefix'))");
  });

  test.each(['storage', 'backup', 'workspace'])('in production the %s is locked', (name) => {
    expect(madeBy(name).filter(({ type }) => type === 'Microsoft.Authorization/locks')).toMatchObject([
      { condition: "[parameters('deleteLock')]", properties: { level: 'CanNotDelete' } },
    ]);
    expect(argumentOf(name, 'deleteLock')).toBe("[parameters('protectData')]");
    expect(defaultOf('protectData')).toContain("'prod'");
  });
});

test('private networking gives each of our stores an endpoint, before the app starts, and none to those of others', () => {
  const { virtualNetwork, functionApp } = template.resources;
  expect(virtualNetwork.condition).toBe("[parameters('privateNetworking')]");
  expect(moduleOf('virtualNetwork').variables.targets.map(({ name }) => name)).toEqual([
    'blob',
    'table',
    'vault',
    'namespace',
    'cassandra',
    'backup',
  ]);
  expect(argumentOf('virtualNetwork', 'namespaceId')).toMatch(/^\[if\(variables\('newHubs'\).*''\)\)\]$/);
  expect(argumentOf('virtualNetwork', 'cosmosId')).toMatch(/^\[if\(variables\('newCosmos'\).*''\)\)\]$/);
  expect(functionApp.dependsOn).toContain('virtualNetwork');
});

describe('secrets', () => {
  test("the only key that is read goes into the vault's secret", () => {
    expect(JSON.stringify(template).match(/\blist\w+\(/g)).toEqual(['listKeys(']);
    expect(resourcesOf('Microsoft.KeyVault/vaults/secrets')[0].properties.value).toContain('listKeys(');
    expect(given.CASSANDRA_PASSWORD).toMatch(/^\[__bicep\.fromVault\(/);
    expect(template.functions[0].members.fromVault.output.value).toContain('@Microsoft.KeyVault(SecretUri=');
    expect(site.properties.keyVaultReferenceIdentity).toBe("[parameters('identityId')]");
  });

  test.each(Object.entries(SECRETS))('%s goes to the vault, and nowhere else', (name, parameter) => {
    expect(variableOf(parameter)).toBe(name);
    expect(template.parameters[parameter].type).toBe('securestring');
    expect(moduleOf('vault').parameters[parameter].type).toBe('securestring');
    const use = `parameters('${parameter}')`;
    const users = MODULES.filter((each) => JSON.stringify(template.resources[each]).includes(use));
    expect(users).toEqual(['vault']);
    expect(JSON.stringify(template.outputs)).not.toContain(use);
    expect(JSON.stringify(moduleOf('vault').outputs).replaceAll(`empty(${use})`, '')).not.toContain(use);
    expect(given[name]).toMatch(/^\[__bicep\.fromVault\(reference\('vault'\)/);
  });

  test('keys are off wherever a service allows it', () => {
    const propertiesOf = (type) => resourcesOf(type)[0].properties;
    const closed = { properties: { allowSharedKeyAccess: false, allowBlobPublicAccess: false } };
    expect(resourcesOf('Microsoft.Storage/storageAccounts')).toMatchObject([closed, closed]);
    expect(propertiesOf('Microsoft.EventHub/namespaces').disableLocalAuth).toBe(
      "[not(parameters('enableKeys'))]",
    );
    expect(propertiesOf('Microsoft.Insights/components').DisableLocalAuth).toBe(true);
    expect(propertiesOf('Microsoft.KeyVault/vaults').enableRbacAuthorization).toBe(true);
  });

  test('every role is given on one resource, never on a group or subscription', () => {
    const assignments = resourcesOf('Microsoft.Authorization/roleAssignments');
    expect(
      assignments.map(({ scope }) => /'Microsoft\.[^']*\/([a-z]+)(\/\{\d\})?'/i.exec(scope)?.[1]).sort(),
    ).toEqual([
      'components',
      'containers',
      'eventhubs',
      'sites',
      'storageAccounts',
      'storageAccounts',
      'vaults',
    ]);
  });
});

test('every KQL file is deployed, and what the template replaces in one is there', () => {
  const isText = (value) => typeof value === 'string';
  const deployed = [...loadedIn('queries', isText), ...loadedIn('alerts', isText)];
  expect(KQL_FILES.filter(([, text]) => !deployed.includes(text)).map(([path]) => path)).toEqual([]);
  const alerts = moduleOf('alerts').variables;
  const replaced = alerts.alerts.flatMap(({ kql }) => {
    const text = alerts[/variables\('([^']+)'\)/.exec(kql)[1]];
    return [...kql.matchAll(/, '([^']+)', format\(/g)].map(([, part]) => text.split(part).length - 1);
  });
  expect(replaced, 'each text that is replaced stands once in its query').toEqual([1, 1, 1]);
});

test('Key Vault is made by an API version that does not retire on 2027-02-27', () => {
  const vault = MODULES.flatMap(madeBy).filter(({ type }) => type.startsWith('Microsoft.KeyVault/'));
  expect(vault.map(({ apiVersion }) => apiVersion >= '2026-02-01')).toEqual(Array(5).fill(true));
});
