// A virtual network for the app, with a private endpoint for each store.
param name string
param location string
param tags object

@description('A /24, which is split between the app and the private endpoints.')
param addressRange string

param storageId string
param vaultId string

@description('Empty for no endpoint.')
param backupId string

@description('Empty for no endpoint.')
param namespaceId string

@description('Empty for no endpoint.')
param cosmosId string

var targets = [
  { name: 'blob', id: storageId, group: 'blob', zone: 'privatelink.blob.${environment().suffixes.storage}' }
  { name: 'table', id: storageId, group: 'table', zone: 'privatelink.table.${environment().suffixes.storage}' }
  { name: 'vault', id: vaultId, group: 'vault', zone: 'privatelink.vaultcore.azure.net' }
  { name: 'namespace', id: namespaceId, group: 'namespace', zone: 'privatelink.servicebus.windows.net' }
  { name: 'cassandra', id: cosmosId, group: 'Cassandra', zone: 'privatelink.cassandra.cosmos.azure.com' }
  { name: 'backup', id: backupId, group: 'blob', zone: 'privatelink.blob.${environment().suffixes.storage}' }
]

resource network 'Microsoft.Network/virtualNetworks@2023-11-01' = {
  name: name
  location: location
  tags: tags
  properties: {
    addressSpace: { addressPrefixes: [addressRange] }
    subnets: [
      {
        name: 'app'
        properties: {
          addressPrefix: cidrSubnet(addressRange, 25, 0)
          delegations: [{ name: 'flex', properties: { serviceName: 'Microsoft.App/environments' } }]
        }
      }
      {
        name: 'endpoints'
        properties: { addressPrefix: cidrSubnet(addressRange, 25, 1) }
      }
    ]
  }
}

// One at a time, because each changes the subnet.
@batchSize(1)
module endpoints 'private-endpoint.bicep' = [
  for target in targets: if (!empty(target.id)) {
    name: 'endpoint-${target.name}'
    params: {
      name: 'pe-tipstream-${target.name}'
      location: location
      tags: tags
      networkId: network.id
      targetId: target.id
      groupId: target.group
      zoneName: target.zone
    }
  }
]
