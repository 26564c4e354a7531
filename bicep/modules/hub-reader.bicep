// All that is added to a hub, whether it is ours or someone else's: consumer groups and roles.
import { grant } from 'access.bicep'

param namespaceName string
param hubName string
param consumerGroups string[]
param access grant[]

resource namespace 'Microsoft.EventHub/namespaces@2024-01-01' existing = {
  name: namespaceName
}

resource hub 'Microsoft.EventHub/namespaces/eventhubs@2024-01-01' existing = {
  parent: namespace
  name: hubName
}

@batchSize(1)
resource groups 'Microsoft.EventHub/namespaces/eventhubs/consumergroups@2024-01-01' = [
  for name in consumerGroups: {
    parent: hub
    name: name
  }
]

resource assignments 'Microsoft.Authorization/roleAssignments@2022-04-01' = [
  for entry in access: {
    scope: hub
    name: guid(hub.id, entry.to.id, entry.role)
    properties: {
      principalId: entry.to.id
      principalType: entry.to.?type
      roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', entry.role)
    }
  }
]

// The endpoint looks like https://NAME.servicebus.windows.net:443/
output host string = split(split(namespace.properties.serviceBusEndpoint, '/')[2], ':')[0]
