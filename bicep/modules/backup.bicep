// The nightly backup's account. It shares nothing with that of the cells, so one mistake cannot reach both.
import { firewall, grant, publicAccess } from 'access.bicep'

param name string
param location string
param tags object
param network firewall
param access grant[]
param prefix string
param zoneRedundant bool
param deleteLock bool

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
      ipRules: [for address in network.allowed: { value: address }]
    }
  }
}

// A lock does not protect an account's data, so what is deleted can be brought back for a week.
resource blobService 'Microsoft.Storage/storageAccounts/blobServices@2023-05-01' = {
  parent: account
  name: 'default'
  properties: {
    deleteRetentionPolicy: { enabled: true, days: 7 }
    containerDeleteRetentionPolicy: { enabled: true, days: 7 }
  }
}

resource backups 'Microsoft.Storage/storageAccounts/blobServices/containers@2023-05-01' = {
  parent: blobService
  name: '${prefix}-backups'
}

resource lock 'Microsoft.Authorization/locks@2020-05-01' = if (deleteLock) {
  scope: account
  name: 'keep-backups'
  properties: { level: 'CanNotDelete', notes: 'This is the only other copy of the cells.' }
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

output id string = account.id
output blobEndpoint string = account.properties.primaryEndpoints.blob
