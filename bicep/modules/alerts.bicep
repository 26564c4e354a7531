// An alert fires while its query returns a row.
param environmentName string
param location string
param tags object
param workspaceId string
param actionGroupId string
param email string
param retentionDays int
param noPublishHours int
param alertOnUnusual bool
param backsUp bool

var alerts = [
  { name: 'silent-hub', severity: 2, every: 'PT15M', kql: loadTextContent('../alerts/silent-hub.kql'), says: 'No ride, or no fare, was read for 30 minutes.' }
  { name: 'falling-match-rate', severity: 2, every: 'PT15M', kql: loadTextContent('../alerts/falling-match-rate.kql'), says: 'Fewer than four in five rides and fares became a trip.' }
  { name: 'stalled-watermark', severity: 2, every: 'PT15M', kql: loadTextContent('../alerts/stalled-watermark.kql'), says: 'Events arrive, but the watermark has not moved for 30 minutes.' }
  { name: 'backlog-near-retention', severity: 0, every: 'PT15M', kql: replace(loadTextContent('../alerts/backlog-near-retention.kql'), 'let retention = 3d;', 'let retention = ${retentionDays}d;'), says: 'Unread events have used up half of their time in the hub.' }
  { name: 'sequence-gap', severity: 1, every: 'PT15M', kql: loadTextContent('../alerts/sequence-gap.kql'), says: 'Events in a hub were skipped, and the timer could not read them again.' }
  { name: 'dead-letter-jump', severity: 2, every: 'PT15M', kql: loadTextContent('../alerts/dead-letter-jump.kql'), says: 'Records are rejected at five times the usual rate.' }
  { name: 'no-publish', severity: 1, every: 'PT15M', kql: replace(replace(loadTextContent('../alerts/no-publish.kql'), 'ago(3h)', 'ago(${noPublishHours}h)'), 'ago(240m)', 'ago(${60 * (noPublishHours + 1)}m)'), says: 'The timer has stopped, or trips arrive and no window closes.' }
  { name: 'stale-backup', severity: 1, every: 'PT15M', kql: loadTextContent('../alerts/stale-backup.kql'), says: 'The nightly backup is over 36 hours old, or its timer has stopped.' }
  { name: 'failing-invocations', severity: 1, every: 'PT15M', kql: loadTextContent('../alerts/failing-invocations.kql'), says: 'A function keeps failing.' }
]

// Deployed disabled unless it is asked for, so that a later deployment can also turn it off.
var optional = [
  { name: 'unusual', severity: 3, every: 'PT15M', kql: loadTextContent('../alerts/unusual.kql'), says: 'Rides, fares or tips are far from usual for this hour of the week.' }
]

resource byEmail 'Microsoft.Insights/actionGroups@2023-01-01' = if (!empty(email)) {
  name: 'ag-tipstream-${environmentName}'
  location: 'global'
  tags: tags
  properties: {
    groupShortName: 'tipstream'
    enabled: true
    emailReceivers: [{ name: 'operator', emailAddress: email, useCommonAlertSchema: true }]
  }
}

resource rules 'Microsoft.Insights/scheduledQueryRules@2022-06-15' = [
  for alert in concat(alerts, optional): {
    name: 'tipstream-${environmentName}-${alert.name}'
    location: location
    tags: tags
    kind: 'LogAlert'
    properties: {
      displayName: 'tipstream (${environmentName}): ${alert.name}'
      description: '${alert.says} Runbook: docs/runbook.md#${alert.name}'
      enabled: (alert.name != 'unusual' || alertOnUnusual) && (alert.name != 'stale-backup' || backsUp)
      severity: alert.severity
      scopes: [workspaceId]
      evaluationFrequency: alert.every
      windowSize: 'PT15M'
      // Each query narrows this itself.
      overrideQueryTimeRange: 'P2D'
      autoMitigate: true
      // A new workspace may not have its tables yet. The tests parse the queries.
      skipQueryValidation: true
      criteria: {
        allOf: [
          {
            query: alert.kql
            timeAggregation: 'Count'
            operator: 'GreaterThan'
            threshold: 0
            failingPeriods: { numberOfEvaluationPeriods: 1, minFailingPeriodsToAlert: 1 }
          }
        ]
      }
      actions: {
        actionGroups: concat(empty(actionGroupId) ? [] : [actionGroupId], empty(email) ? [] : [byEmail.id])
      }
    }
  }
]
