import { firewall, grant, publicAccess } from 'access.bicep'

param name string
param location string
param tags object
param workspaceId string
param network firewall
param access grant[]
param exportsAccess grant[]
param prefix string
param zoneRedundant bool
param deleteLock bool
param captures bool

resource account 'Microsoft.Storage/storageAccounts@2023-05-01' = {
  name: name
  location: location
  tags: tags
  kind: 'StorageV2'
  sku: { name: zoneRedundant ? 'Standard_ZRS' : 'Standard_LRS' }
  properties: {
    allowSharedKeyAccess: false
    allowBlobPublicAccess: false
    allowCrossTenantReplication: false
    defaultToOAuthAuthentication: true
    minimumTlsVersion: 'TLS1_2'
    supportsHttpsTrafficOnly: true
    publicNetworkAccess: publicAccess(network)
    networkAcls: {
      defaultAction: network.enabled ? 'Deny' : 'Allow'
      bypass: 'AzureServices'
      ipRules: [for address in network.allowed: { value: address }]
    }
  }
}

// No soft delete or versions for blobs: the host rewrites its checkpoints every few seconds.
resource blobService 'Microsoft.Storage/storageAccounts/blobServices@2023-05-01' = {
  parent: account
  name: 'default'
  properties: { containerDeleteRetentionPolicy: { enabled: true, days: 14 } }
}

resource deployments 'Microsoft.Storage/storageAccounts/blobServices/containers@2023-05-01' = {
  parent: blobService
  name: 'deployments'
}

resource boundaries 'Microsoft.Storage/storageAccounts/blobServices/containers@2023-05-01' = {
  parent: blobService
  name: 'boundaries'
}

resource deadLetters 'Microsoft.Storage/storageAccounts/blobServices/containers@2023-05-01' = {
  parent: blobService
  name: '${prefix}-dead-letters'
}

resource exports 'Microsoft.Storage/storageAccounts/blobServices/containers@2023-05-01' = {
  parent: blobService
  name: '${prefix}-exports'
}

resource capture 'Microsoft.Storage/storageAccounts/blobServices/containers@2023-05-01' = if (captures) {
  parent: blobService
  name: 'capture'
}

resource tableService 'Microsoft.Storage/storageAccounts/tableServices@2023-05-01' = {
  parent: account
  name: 'default'
}

resource cells 'Microsoft.Storage/storageAccounts/tableServices/tables@2023-05-01' = {
  parent: tableService
  name: '${prefix}cells'
}

resource state 'Microsoft.Storage/storageAccounts/tableServices/tables@2023-05-01' = {
  parent: tableService
  name: '${prefix}state'
}

resource lock 'Microsoft.Authorization/locks@2020-05-01' = if (deleteLock) {
  scope: account
  name: 'keep-cells'
  properties: {
    level: 'CanNotDelete'
    notes: 'The cells hold the trips that the hubs no longer do.'
  }
}

resource assignments 'Microsoft.Authorization/roleAssignments@2022-04-01' = [
  for entry in access: {
    scope: account
    name: guid(account.id, entry.to.id, entry.role)
    properties: {
      principalId: entry.to.id
      principalType: entry.to.?type
      roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', entry.role)
    }
  }
]

resource exportsAssignments 'Microsoft.Authorization/roleAssignments@2022-04-01' = [
  for entry in exportsAccess: {
    scope: exports
    name: guid(exports.id, entry.to.id, entry.role)
    properties: {
      principalId: entry.to.id
      principalType: entry.to.?type
      roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', entry.role)
    }
  }
]

// Deletes only: a log of every read and write would cost more than the rest of the system.
resource blobDiagnostics 'Microsoft.Insights/diagnosticSettings@2021-05-01-preview' = {
  scope: blobService
  name: 'tipstream'
  properties: {
    workspaceId: workspaceId
    logs: [{ category: 'StorageDelete', enabled: true }]
  }
}

resource tableDiagnostics 'Microsoft.Insights/diagnosticSettings@2021-05-01-preview' = {
  scope: tableService
  name: 'tipstream'
  properties: {
    workspaceId: workspaceId
    logs: [{ category: 'StorageDelete', enabled: true }]
  }
}

output id string = account.id
output name string = account.name
output blobEndpoint string = account.properties.primaryEndpoints.blob
output tableEndpoint string = account.properties.primaryEndpoints.table
output deploymentsUrl string = '${account.properties.primaryEndpoints.blob}${deployments.name}'
output boundariesUrl string = '${account.properties.primaryEndpoints.blob}${boundaries.name}'
output captureContainer string = capture.name
output exportsUrl string = '${account.properties.primaryEndpoints.blob}${exports.name}'
