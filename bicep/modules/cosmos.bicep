import { firewall, publicAccess } from 'access.bicep'

param name string
param location string
param tags object
param workspaceId string
param network firewall
param serverless bool
param freeTier bool
param zoneRedundant bool

// One write region: windows are replaced by conditional writes, which need that.
resource account 'Microsoft.DocumentDB/databaseAccounts@2024-05-15' = {
  name: name
  location: location
  tags: tags
  kind: 'GlobalDocumentDB'
  properties: {
    databaseAccountOfferType: 'Standard'
    capabilities: concat([{ name: 'EnableCassandra' }], serverless ? [{ name: 'EnableServerless' }] : [])
    enableFreeTier: freeTier
    consistencyPolicy: { defaultConsistencyLevel: 'Strong' }
    enableMultipleWriteLocations: false
    locations: [{ locationName: location, failoverPriority: 0, isZoneRedundant: zoneRedundant }]
    minimalTlsVersion: 'Tls12'
    publicNetworkAccess: publicAccess(network)
    ipRules: [for address in network.allowed: { ipAddressOrRange: address }]
  }
}

resource diagnostics 'Microsoft.Insights/diagnosticSettings@2021-05-01-preview' = {
  scope: account
  name: 'tipstream'
  properties: {
    workspaceId: workspaceId
    logAnalyticsDestinationType: 'Dedicated'
    logs: [{ category: 'ControlPlaneRequests', enabled: true }]
  }
}
