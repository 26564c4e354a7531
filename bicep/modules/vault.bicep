import { firewall, grant, publicAccess } from 'access.bicep'

param name string
param location string
param tags object
param workspaceId string
param network firewall
param access grant[]
param purgeProtection bool

@description('Empty when there is no account.')
param cosmosAccountId string

@secure()
param eventsKey string

@secure()
param webhookUrl string

@secure()
param webhookSecret string

// Every earlier version retires on 2027-02-27. Older releases of Bicep have no types for this one.
#disable-next-line BCP081
resource vault 'Microsoft.KeyVault/vaults@2026-02-01' = {
  name: name
  location: location
  tags: tags
  properties: {
    tenantId: subscription().tenantId
    sku: { family: 'A', name: 'standard' }
    enableRbacAuthorization: true
    // The service refuses an explicit false.
    enablePurgeProtection: purgeProtection ? true : null
    publicNetworkAccess: publicAccess(network)
    networkAcls: {
      defaultAction: network.enabled ? 'Deny' : 'Allow'
      bypass: 'AzureServices'
      ipRules: [for address in network.allowed: { value: address }]
    }
  }
}

// The key is read here, so that it never passes through a parameter or an output.
#disable-next-line BCP081
resource cassandra 'Microsoft.KeyVault/vaults/secrets@2026-02-01' = if (!empty(cosmosAccountId)) {
  parent: vault
  name: 'cassandra-password'
  properties: { value: empty(cosmosAccountId) ? '' : listKeys(cosmosAccountId, '2024-05-15').primaryMasterKey }
}

#disable-next-line BCP081
resource eventsKeyEntry 'Microsoft.KeyVault/vaults/secrets@2026-02-01' = if (!empty(eventsKey)) {
  parent: vault
  name: 'events-key'
  properties: { value: eventsKey }
}

#disable-next-line BCP081
resource webhookUrlEntry 'Microsoft.KeyVault/vaults/secrets@2026-02-01' = if (!empty(webhookUrl)) {
  parent: vault
  name: 'webhook-url'
  properties: { value: webhookUrl }
}

#disable-next-line BCP081
resource webhookSecretEntry 'Microsoft.KeyVault/vaults/secrets@2026-02-01' = if (!empty(webhookSecret)) {
  parent: vault
  name: 'webhook-secret'
  properties: { value: webhookSecret }
}

resource assignments 'Microsoft.Authorization/roleAssignments@2022-04-01' = [
  for entry in access: {
    scope: vault
    name: guid(vault.id, entry.to.id, entry.role)
    properties: {
      principalId: entry.to.id
      principalType: entry.to.?type
      roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', entry.role)
    }
  }
]

resource diagnostics 'Microsoft.Insights/diagnosticSettings@2021-05-01-preview' = {
  scope: vault
  name: 'tipstream'
  properties: {
    workspaceId: workspaceId
    logs: [{ category: 'AuditEvent', enabled: true }]
  }
}

output id string = vault.id
output cassandraUrl string = empty(cosmosAccountId) ? '' : cassandra!.properties.secretUri

// Each is the address of one version of a secret, so that a new value changes the app's setting and is read at once.
#disable-next-line outputs-should-not-contain-secrets
output eventsKeyUrl string = empty(eventsKey) ? '' : eventsKeyEntry!.properties.secretUriWithVersion
#disable-next-line outputs-should-not-contain-secrets
output webhookUrl string = empty(webhookUrl) ? '' : webhookUrlEntry!.properties.secretUriWithVersion
#disable-next-line outputs-should-not-contain-secrets
output webhookSecretUrl string = empty(webhookSecret) ? '' : webhookSecretEntry!.properties.secretUriWithVersion
