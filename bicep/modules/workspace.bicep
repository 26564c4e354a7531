param name string
param location string
param tags object
param dailyCapGb int
param deleteLock bool

resource workspace 'Microsoft.OperationalInsights/workspaces@2023-09-01' = {
  name: name
  location: location
  tags: tags
  properties: {
    sku: { name: 'PerGB2018' }
    retentionInDays: 30
    workspaceCapping: { dailyQuotaGb: dailyCapGb }
    features: { disableLocalAuth: true }
  }
}

// `azd down --purge` deletes a workspace before anything else, so a lock elsewhere would stop it too late.
resource lock 'Microsoft.Authorization/locks@2020-05-01' = if (deleteLock) {
  scope: workspace
  name: 'keep-logs'
  properties: { level: 'CanNotDelete', notes: 'This environment is protected.' }
}

output id string = workspace.id
output name string = workspace.name
