// One environment of tipstream, in a resource group of its own. This file only wires the modules to
// azd's parameters and outputs, which must be declared here. docs/deploy.md explains the parameters.
targetScope = 'subscription'

import { grants, roles } from 'modules/access.bicep'

@minLength(1)
@maxLength(32)
param environmentName string

@description('A region that has Flex Consumption.')
param location string

@description('Whoever deploys. They get the roles that the commands need. Empty gives them to nobody.')
param principalId string = ''

@allowed(['', 'User', 'Group', 'ServicePrincipal'])
param principalType string = ''

@description('Object ids, with commas between, of more people or groups who run the commands.')
param operatorIds string = ''

@description('Object ids, with commas between, of those who may read the exports and nothing else.')
param analystIds string = ''

@description('Locks the storage accounts and the logs against deletion, and protects the vault from purging.')
param protectData bool = startsWith(toLower(environmentName), 'prod')

@description('Spreads storage and Cosmos DB over availability zones. Choose before the first deployment.')
param zoneRedundant bool = false

@description('Copies the cells each night to a storage account of its own.')
param enableBackup bool = true

// Event Hubs

@description('Empty means both. With `ride`, one hub takes every record. With `none`, records come only by POST.')
@allowed(['', 'both', 'ride', 'none'])
param hubs string = ''

@description('The resource id of a namespace that has the hubs. Empty makes a new one.')
param existingNamespaceId string = ''

param rideHubName string = 'taxi-ride-eh'
param fareHubName string = 'taxi-fare-eh'

@description('Empty means HUB-cg on new hubs, and tipstream-ENVIRONMENT on existing ones.')
param consumerGroup string = ''

@description('Fixed once the hubs exist. The default is for environments that never set it: scripts/azd-size.js sizes a new one.')
@minValue(1)
@maxValue(32)
param partitionCount int = 8

@description('Of existing hubs, this only tells the backlog alert what theirs is.')
@minValue(1)
@maxValue(7)
param retentionDays int = 3

@description('The ceiling of auto-inflate.')
@minValue(1)
@maxValue(40)
param maxThroughputUnits int = 4

@description('Adds a send-only key to each new hub, for a sender that cannot use Entra ID.')
param enableHubKeys bool = false

@description('Keeps every event of new hubs as Avro in the storage account. See docs/cost.md for its price.')
param enableCapture bool = false

// Cosmos DB

@description('False keeps the results in Table Storage. Choose before the first deployment.')
param enableCosmos bool = true

@description('The resource id of an account for Apache Cassandra. Empty makes a new one.')
param existingCosmosId string = ''

@description('Empty means newyorktaxi in a new account, and tipstream_ENVIRONMENT in an existing one.')
param keyspaceName string = ''

@description('False leaves a keyspace that exists as it is. The app then adds the tables and columns that it lacks.')
param createKeyspace bool = true

@description('Of a new account. Choose before the first deployment. `free` is autoscale on the free tier, which one account in a subscription may have.')
@allowed(['serverless', 'autoscale', 'free'])
param cosmosCapacity string = 'serverless'

@description('The ceiling in RU/s, in steps of 1,000, unless the account is serverless.')
@minValue(1000)
param cosmosMaxThroughput int = 1000

// The function app

@description('The major version of Node. The region must offer it on Flex Consumption.')
@allowed(['22', '24'])
param nodeVersion string = '22'

@allowed([512, 2048, 4096])
param instanceMemoryMb int = 512

@minValue(1)
@maxValue(1000)
param maxInstances int = 40

@description('How long a partition gathers events for one invocation. Longer is cheaper: see docs/cost.md.')
@minValue(1)
@maxValue(59)
param batchWaitSeconds int = 15

@description('The most events in one invocation. Lower it if events hold many records: see docs/deploy.md.')
@minValue(1)
@maxValue(5000)
param maxBatchEvents int = 5000

// Private networking

@description('Puts new hubs, a new Cosmos DB account, storage and the vault behind private endpoints.')
param privateNetworking bool = false

@description('Public addresses or CIDR ranges, with commas between, that may still reach them.')
param allowedAddresses string = ''

@description('A /24.')
param addressRange string = '10.20.0.0/24'

// Monitoring

@description('The resource id of an action group that is told of alerts.')
param actionGroupId string = ''

@description('An address that is told of alerts, through an action group made for it.')
param alertEmail string = ''

@description('Hours without a closed window before an alert. Keep it above the window length.')
@minValue(1)
@maxValue(47)
param noPublishHours int = 3

@description('Alerts when rides, fares or tips are far from usual.')
param alertOnUnusual bool = false

@description('The most logs that are taken in a day. -1 is no limit.')
param dailyLogCapGb int = 2

// The settings of docs/settings.md. An empty one keeps its default.

param windowInterval string = ''
param rideWatermarkInterval string = ''
param fareWatermarkInterval string = ''
param idleTimeout string = ''
param sliceInterval string = ''
param shardCount string = ''
param timeZone string = ''
param calendarZone string = ''
param rideTimeOffset string = ''
param cardPayments string = ''
param columnNames string = ''
param distanceUnit string = ''
param dateOrder string = ''
param decimal string = ''
param units string = ''
param currency string = ''
param maxFare string = ''
param webhookFormat string = ''
param publishFrom string = ''
param neighborhoodFile string = ''
param neighborhoodNameField string = ''
param neighborhoodIdField string = ''
param neighborhoodLayer string = ''
param closeSchedule string = ''
param exportSchedule string = ''
param backupRetention string = ''
param dataLabel string = ''
param tablePrefix string = 'tipstream'

// These settings are kept in the vault, and are in no output.

@secure()
param eventsKey string = ''

@secure()
param webhookUrl string = ''

@secure()
param webhookSecret string = ''

func entriesOf(text string) string[] => filter(map(split(text, ','), entry => trim(entry)), entry => !empty(entry))
func fromVault(url string) string => empty(url) ? '' : '@Microsoft.KeyVault(SecretUri=${url})'

var suffix = uniqueString(subscription().id, environmentName, location)
var tags = { 'azd-env-name': environmentName }
var groupName = 'rg-tipstream-${environmentName}'
var groupId = '${subscription().id}/resourceGroups/${groupName}'
var network = { enabled: privateNetworking, allowed: privateNetworking ? entriesOf(allowedAddresses) : [] }
var networkName = 'vnet-tipstream'

// In a resource id, part 2 is the subscription, part 4 the group and part 8 the name.
var hubCount = hubs == 'none' ? 0 : hubs == 'ride' ? 1 : 2
var newHubs = hubCount > 0 && empty(existingNamespaceId)
var namespaceId = empty(existingNamespaceId) ? '${groupId}/providers/Microsoft.EventHub/namespaces/evhns-tipstream-${suffix}' : existingNamespaceId
var captures = newHubs && enableCapture
var namespaceParts = split(namespaceId, '/')
var newCosmos = enableCosmos && empty(existingCosmosId)
var cosmosId = empty(existingCosmosId) ? '${groupId}/providers/Microsoft.DocumentDB/databaseAccounts/cosmos-tipstream-${suffix}' : existingCosmosId
var cosmosParts = split(cosmosId, '/')

// On shared resources the usual names belong to the reference, which must not lose its partitions or rows.
var slug = replace(replace(replace(replace(toLower(environmentName), '(', ''), ')', ''), '.', '-'), '_', '-')
var hubNames = [rideHubName, fareHubName]
var consumerGroups = map(hubNames, hub => !empty(consumerGroup) ? consumerGroup : newHubs ? '${hub}-cg' : 'tipstream-${slug}')
// A trigger holds its partitions, so the timer reads gaps and stuck partitions through a group of its own.
var rereadGroup = 'tipstream-${slug}-reread'
var keyspace = !empty(keyspaceName) ? toLower(keyspaceName) : newCosmos ? 'newyorktaxi' : 'tipstream_${replace(slug, '-', '_')}'

var app = [{ id: identity.outputs.principalId, type: 'ServicePrincipal' }]
var operators = concat(
  empty(principalId) ? [] : [{ id: principalId, type: empty(principalType) ? null : principalType }],
  map(filter(union(entriesOf(operatorIds), []), id => id != principalId), id => { id: id })
)

resource group 'Microsoft.Resources/resourceGroups@2024-03-01' = {
  name: groupName
  location: location
  // A machine that has no copy of the environment, such as a workflow's, reads the size from here.
  tags: union(tags, { 'tipstream-partitions': string(partitionCount), 'tipstream-shards': shardCount })
}

module identity 'modules/identity.bicep' = {
  scope: group
  name: 'identity'
  params: { name: 'id-tipstream-${suffix}', location: location, tags: tags }
}

// An identity of its own, since the app's would give the hubs all of the app's roles.
module captureIdentity 'modules/identity.bicep' = if (captures) {
  scope: group
  name: 'capture-identity'
  params: { name: 'id-capture-${suffix}', location: location, tags: tags }
}

module workspace 'modules/workspace.bicep' = {
  scope: group
  name: 'workspace'
  params: { name: 'log-tipstream-${suffix}', location: location, tags: tags, dailyCapGb: dailyLogCapGb, deleteLock: protectData }
}

module insights 'modules/insights.bicep' = {
  scope: group
  name: 'insights'
  params: {
    name: 'appi-tipstream-${suffix}'
    location: location
    tags: tags
    workspaceId: workspace.outputs.id
    access: grants(app, [roles.metricsPublisher])
  }
}

module eventHubs 'modules/event-hubs.bicep' = if (newHubs) {
  scope: group
  name: 'event-hubs'
  params: {
    name: namespaceParts[8]
    location: location
    tags: tags
    workspaceId: workspace.outputs.id
    network: network
    hubNames: take(hubNames, hubCount)
    partitionCount: partitionCount
    retentionDays: retentionDays
    maxThroughputUnits: maxThroughputUnits
    enableKeys: enableHubKeys
    capture: captures
      ? { identityId: captureIdentity!.outputs.id, account: storage.outputs.name, container: storage.outputs.captureContainer }
      : null
  }
}

module hubReaders 'modules/hub-reader.bicep' = [
  for (hubName, i) in hubNames: if (i < hubCount) {
    scope: resourceGroup(namespaceParts[2], namespaceParts[4])
    name: 'tipstream-${suffix}-hub-${i}'
    params: {
      namespaceName: namespaceParts[8]
      hubName: hubName
      consumerGroups: [consumerGroups[i], rereadGroup]
      access: concat(grants(app, [roles.hubDataReceiver]), grants(operators, [roles.hubDataReceiver, roles.hubDataSender]))
    }
    dependsOn: [eventHubs]
  }
]

module storage 'modules/storage.bicep' = {
  scope: group
  name: 'storage'
  params: {
    name: 'sttipstream${suffix}'
    location: location
    tags: tags
    workspaceId: workspace.outputs.id
    network: network
    // The Functions host needs Blob Data Owner for its keys, leases and checkpoints.
    access: concat(
      grants(app, [roles.blobDataOwner, roles.tableDataContributor]),
      grants(operators, [roles.blobDataContributor, roles.tableDataContributor]),
      grants(captures ? [{ id: captureIdentity!.outputs.principalId, type: 'ServicePrincipal' }] : [], [roles.blobDataContributor])
    )
    exportsAccess: grants(map(union(entriesOf(analystIds), []), id => { id: id }), [roles.blobDataReader])
    prefix: tablePrefix
    zoneRedundant: zoneRedundant
    deleteLock: protectData
    captures: captures
  }
}

module backup 'modules/backup.bicep' = if (enableBackup) {
  scope: group
  name: 'backup'
  params: {
    name: 'sttipbackup${suffix}'
    location: location
    tags: tags
    network: network
    access: concat(grants(app, [roles.blobDataContributor]), grants(operators, [roles.blobDataReader]))
    prefix: tablePrefix
    zoneRedundant: zoneRedundant
    deleteLock: protectData
  }
}

module cosmos 'modules/cosmos.bicep' = if (newCosmos) {
  scope: group
  name: 'cosmos'
  params: {
    name: cosmosParts[8]
    location: location
    tags: tags
    workspaceId: workspace.outputs.id
    network: network
    serverless: cosmosCapacity == 'serverless'
    freeTier: cosmosCapacity == 'free'
    zoneRedundant: zoneRedundant
  }
}

module cassandra 'modules/keyspace.bicep' = if (enableCosmos) {
  scope: resourceGroup(cosmosParts[2], cosmosParts[4])
  name: 'tipstream-${suffix}-keyspace'
  params: {
    accountName: cosmosParts[8]
    name: keyspace
    maxThroughput: cosmosMaxThroughput
    createKeyspace: createKeyspace
  }
  dependsOn: [cosmos]
}

module vault 'modules/vault.bicep' = {
  scope: group
  name: 'vault'
  params: {
    name: 'kv-tips-${suffix}'
    location: location
    tags: tags
    workspaceId: workspace.outputs.id
    network: network
    access: grants(concat(app, operators), [roles.vaultReader])
    cosmosAccountId: enableCosmos ? cosmosId : ''
    eventsKey: eventsKey
    webhookUrl: webhookUrl
    webhookSecret: webhookSecret
    purgeProtection: protectData
  }
  dependsOn: [cosmos]
}

module virtualNetwork 'modules/network.bicep' = if (privateNetworking) {
  scope: group
  name: 'network'
  params: {
    name: networkName
    location: location
    tags: tags
    addressRange: addressRange
    storageId: storage.outputs.id
    backupId: enableBackup ? backup!.outputs.id : ''
    vaultId: vault.outputs.id
    // Existing resources get no endpoint: nothing but roles, groups and a keyspace is added to them.
    namespaceId: newHubs ? namespaceId : ''
    cosmosId: newCosmos ? cosmosId : ''
  }
  // A namespace or an account takes one change at a time.
  dependsOn: [hubReaders, cassandra]
}

module functionApp 'modules/function-app.bicep' = {
  scope: group
  name: 'function-app'
  params: {
    name: 'func-tipstream-${suffix}'
    location: location
    tags: tags
    access: grants(operators, [roles.websiteContributor])
    identityId: identity.outputs.id
    insightsName: insights.outputs.name
    deploymentsUrl: storage.outputs.deploymentsUrl
    nodeVersion: nodeVersion
    instanceMemoryMb: instanceMemoryMb
    maxInstances: maxInstances
    subnetId: privateNetworking ? '${groupId}/providers/Microsoft.Network/virtualNetworks/${networkName}/subnets/app' : ''
    settings: {
      // For the Functions host and the telemetry SDK.
      AzureWebJobsStorage__blobServiceUri: storage.outputs.blobEndpoint
      AzureWebJobsStorage__tableServiceUri: storage.outputs.tableEndpoint
      AzureWebJobsStorage__credential: 'managedidentity'
      AzureWebJobsStorage__clientId: identity.outputs.clientId
      RIDE_EVENT_HUB__credential: 'managedidentity'
      RIDE_EVENT_HUB__clientId: identity.outputs.clientId
      FARE_EVENT_HUB__credential: 'managedidentity'
      FARE_EVENT_HUB__clientId: identity.outputs.clientId
      AzureFunctionsJobHost__extensions__eventHubs__maxWaitTime: '00:00:${padLeft(batchWaitSeconds, 2, '0')}'
      AzureFunctionsJobHost__extensions__eventHubs__minEventBatchSize: string(min(maxBatchEvents, 1000))
      AzureFunctionsJobHost__extensions__eventHubs__maxEventBatchSize: string(maxBatchEvents)
      AzureFunctionsJobHost__extensions__eventHubs__prefetchCount: string(maxBatchEvents)
      APPLICATIONINSIGHTS_AUTHENTICATION_STRING: 'ClientId=${identity.outputs.clientId};Authorization=AAD'
      APPLICATION_INSIGHTS_NO_STATSBEAT: 'true'

      // For the code.
      AZURE_CLIENT_ID: identity.outputs.clientId
      RIDE_EVENT_HUB__fullyQualifiedNamespace: hubCount > 0 ? hubReaders[0]!.outputs.host : ''
      HUBS: hubs
      RIDE_HUB_NAME: rideHubName
      RIDE_CONSUMER_GROUP: consumerGroups[0]
      FARE_EVENT_HUB__fullyQualifiedNamespace: hubCount > 1 ? hubReaders[1]!.outputs.host : ''
      FARE_HUB_NAME: fareHubName
      FARE_CONSUMER_GROUP: consumerGroups[1]
      REREAD_CONSUMER_GROUP: rereadGroup
      STORAGE_TABLE_ENDPOINT: storage.outputs.tableEndpoint
      STORAGE_BLOB_ENDPOINT: storage.outputs.blobEndpoint
      BACKUP_BLOB_ENDPOINT: enableBackup ? backup!.outputs.blobEndpoint : ''
      BACKUP_RETENTION: backupRetention
      TABLE_PREFIX: tablePrefix
      CASSANDRA_CONTACT_POINTS: enableCosmos ? cassandra!.outputs.contactPoint : ''
      CASSANDRA_DATACENTER: enableCosmos ? cassandra!.outputs.datacenter : ''
      CASSANDRA_KEYSPACE: keyspace
      CASSANDRA_USERNAME: enableCosmos ? cosmosParts[8] : ''
      CASSANDRA_PASSWORD: fromVault(enableCosmos ? '${vault.outputs.cassandraUrl}/' : '')
      CASSANDRA_TLS: 'true'
      WINDOW_INTERVAL: windowInterval
      RIDE_WATERMARK_INTERVAL: rideWatermarkInterval
      FARE_WATERMARK_INTERVAL: fareWatermarkInterval
      IDLE_TIMEOUT: idleTimeout
      SLICE_INTERVAL: sliceInterval
      SHARD_COUNT: shardCount
      TIME_ZONE: timeZone
      CALENDAR_ZONE: calendarZone
      RIDE_TIME_OFFSET: rideTimeOffset
      CARD_PAYMENTS: cardPayments
      COLUMN_NAMES: columnNames
      DISTANCE_UNIT: distanceUnit
      DATE_ORDER: dateOrder
      DECIMAL: decimal
      UNITS: units
      CURRENCY: currency
      MAX_FARE: maxFare
      WEBHOOK_FORMAT: webhookFormat
      PUBLISH_FROM: publishFrom
      NEIGHBORHOOD_FILE: neighborhoodFile
      NEIGHBORHOOD_NAME_FIELD: neighborhoodNameField
      NEIGHBORHOOD_ID_FIELD: neighborhoodIdField
      NEIGHBORHOOD_LAYER: neighborhoodLayer
      CLOSE_SCHEDULE: closeSchedule
      EXPORT_SCHEDULE: exportSchedule
      DATA_LABEL: dataLabel
      EVENTS_KEY: fromVault(vault.outputs.eventsKeyUrl)
      WEBHOOK_URL: fromVault(vault.outputs.webhookUrl)
      WEBHOOK_SECRET: fromVault(vault.outputs.webhookSecretUrl)
    }
  }
  dependsOn: [virtualNetwork]
}

module queries 'modules/queries.bicep' = {
  scope: group
  name: 'queries'
  params: { environmentName: environmentName, location: location, tags: tags, workspaceName: workspace.outputs.name }
}

module alerts 'modules/alerts.bicep' = {
  scope: group
  name: 'alerts'
  params: {
    environmentName: slug
    location: location
    tags: tags
    workspaceId: workspace.outputs.id
    actionGroupId: actionGroupId
    email: alertEmail
    retentionDays: retentionDays
    noPublishHours: noPublishHours
    alertOnUnusual: alertOnUnusual
    backsUp: enableBackup
  }
  // Last, because a new workspace takes minutes to know its tables, and a rule can be refused until then.
  dependsOn: [functionApp]
}

// azd keeps these in its environment, where the commands find them. None is a secret.

output AZURE_RESOURCE_GROUP string = group.name
output TIPSTREAM_URL string = functionApp.outputs.url
output TIPSTREAM_FUNCTION_APP_API string = functionApp.outputs.api
output TIPSTREAM_VAULT_URL string = vault.outputs.cassandraUrl
output TIPSTREAM_BOUNDARIES_URL string = storage.outputs.boundariesUrl
output TIPSTREAM_EXPORTS_URL string = storage.outputs.exportsUrl
output RIDE_EVENT_HUB__fullyQualifiedNamespace string = hubCount > 0 ? hubReaders[0]!.outputs.host : ''
output RIDE_CONSUMER_GROUP string = consumerGroups[0]
output FARE_EVENT_HUB__fullyQualifiedNamespace string = hubCount > 1 ? hubReaders[1]!.outputs.host : ''
output FARE_CONSUMER_GROUP string = consumerGroups[1]
output REREAD_CONSUMER_GROUP string = rereadGroup
output STORAGE_TABLE_ENDPOINT string = storage.outputs.tableEndpoint
output STORAGE_BLOB_ENDPOINT string = storage.outputs.blobEndpoint
output BACKUP_BLOB_ENDPOINT string = enableBackup ? backup!.outputs.blobEndpoint : ''
output CASSANDRA_CONTACT_POINTS string = enableCosmos ? cassandra!.outputs.contactPoint : ''
output CASSANDRA_DATACENTER string = enableCosmos ? cassandra!.outputs.datacenter : ''
output CASSANDRA_KEYSPACE string = keyspace
output CASSANDRA_USERNAME string = enableCosmos ? cosmosParts[8] : ''
output CASSANDRA_TLS string = 'true'

// `azd down` erases every output from the environment, so one that repeats an input must not have its name.

output DEPLOYED_HUBS string = hubs
output DEPLOYED_PARTITION_COUNT int = partitionCount
output DEPLOYED_RIDE_HUB_NAME string = rideHubName
output DEPLOYED_FARE_HUB_NAME string = fareHubName
output DEPLOYED_TABLE_PREFIX string = tablePrefix
output DEPLOYED_WINDOW_INTERVAL string = windowInterval
output DEPLOYED_RIDE_WATERMARK_INTERVAL string = rideWatermarkInterval
output DEPLOYED_FARE_WATERMARK_INTERVAL string = fareWatermarkInterval
output DEPLOYED_IDLE_TIMEOUT string = idleTimeout
output DEPLOYED_SLICE_INTERVAL string = sliceInterval
output DEPLOYED_SHARD_COUNT string = shardCount
output DEPLOYED_TIME_ZONE string = timeZone
output DEPLOYED_CALENDAR_ZONE string = calendarZone
output DEPLOYED_RIDE_TIME_OFFSET string = rideTimeOffset
output DEPLOYED_CARD_PAYMENTS string = cardPayments
output DEPLOYED_COLUMN_NAMES string = columnNames
output DEPLOYED_DISTANCE_UNIT string = distanceUnit
output DEPLOYED_DATE_ORDER string = dateOrder
output DEPLOYED_DECIMAL string = decimal
output DEPLOYED_UNITS string = units
output DEPLOYED_CURRENCY string = currency
output DEPLOYED_MAX_FARE string = maxFare
output DEPLOYED_WEBHOOK_FORMAT string = webhookFormat
output DEPLOYED_PUBLISH_FROM string = publishFrom
output DEPLOYED_NEIGHBORHOOD_FILE string = neighborhoodFile
output DEPLOYED_NEIGHBORHOOD_NAME_FIELD string = neighborhoodNameField
output DEPLOYED_NEIGHBORHOOD_ID_FIELD string = neighborhoodIdField
output DEPLOYED_NEIGHBORHOOD_LAYER string = neighborhoodLayer
output DEPLOYED_CLOSE_SCHEDULE string = closeSchedule
output DEPLOYED_EXPORT_SCHEDULE string = exportSchedule
output DEPLOYED_BACKUP_RETENTION string = backupRetention
output DEPLOYED_DATA_LABEL string = dataLabel
