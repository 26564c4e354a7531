import { grant } from 'access.bicep'

param name string
param location string
param tags object
param access grant[]
param identityId string
param insightsName string
param deploymentsUrl string
param nodeVersion string
param instanceMemoryMb int
param maxInstances int

@description('Empty when the app joins no network.')
param subnetId string

@description('One with an empty value is left out, so that the default in the code applies.')
param settings object

resource insights 'Microsoft.Insights/components@2020-02-02' existing = {
  name: insightsName
}

resource plan 'Microsoft.Web/serverfarms@2023-12-01' = {
  name: 'plan-${name}'
  location: location
  tags: tags
  kind: 'functionapp'
  sku: { name: 'FC1', tier: 'FlexConsumption' }
  properties: { reserved: true }
}

var given = map(filter(items(settings), item => !empty(item.value)), item => { name: item.key, value: item.value })

resource app 'Microsoft.Web/sites@2023-12-01' = {
  name: name
  location: location
  tags: union(tags, { 'azd-service-name': 'app' })
  kind: 'functionapp,linux'
  identity: { type: 'UserAssigned', userAssignedIdentities: { '${identityId}': {} } }
  properties: {
    serverFarmId: plan.id
    httpsOnly: true
    keyVaultReferenceIdentity: identityId
    virtualNetworkSubnetId: empty(subnetId) ? null : subnetId
    siteConfig: {
      minTlsVersion: '1.2'
      appSettings: concat(given, [
        { name: 'APPLICATIONINSIGHTS_CONNECTION_STRING', value: insights.properties.ConnectionString }
      ])
    }
    functionAppConfig: {
      runtime: { name: 'node', version: nodeVersion }
      scaleAndConcurrency: { instanceMemoryMB: instanceMemoryMb, maximumInstanceCount: maxInstances }
      deployment: {
        storage: {
          type: 'blobContainer'
          value: deploymentsUrl
          authentication: { type: 'UserAssignedIdentity', userAssignedIdentityResourceId: identityId }
        }
      }
    }
  }
}

resource noBasicAuth 'Microsoft.Web/sites/basicPublishingCredentialsPolicies@2023-12-01' = {
  parent: app
  name: 'scm'
  properties: { allow: false }
}

resource assignments 'Microsoft.Authorization/roleAssignments@2022-04-01' = [
  for entry in access: {
    scope: app
    name: guid(app.id, entry.to.id, entry.role)
    properties: {
      principalId: entry.to.id
      principalType: entry.to.?type
      roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', entry.role)
    }
  }
]

output url string = 'https://${app.properties.defaultHostName}'
output api string = uri(environment().resourceManager, app.id)
