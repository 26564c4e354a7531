import { probeGroup } from '../../../adapters/event-hubs/consumer-group.js';
import { addressOf } from '../../../adapters/event-hubs/faults.js';
import { openHubs } from '../../../adapters/event-hubs/hubs.js';
import type { HubSettings, Settings } from '../../../adapters/settings.js';
import type { Side } from '../../../domain/trip/records.js';
import { counted } from '../../shared/terminal.js';
import { fault, faultOf, note, ok, type Verdict } from './finding.js';

const placeOf = (hub: HubSettings): string => `${hub.name} at ${addressOf(hub)}`;

export async function checkHub(settings: Settings, side: Side, deadlineMs: number): Promise<Verdict[]> {
  const hub = settings.hubs[side];
  if (!settings.hubSides.includes(side)) {
    const way = settings.hubSides.length > 0 ? 'the ride hub takes fares too' : 'records come only by POST';
    return [note(`there is none, so ${way}`)];
  }
  const hubs = openHubs(settings, deadlineMs);
  const partitions = await hubs.partitions(side).finally(() => hubs.close());
  const events = partitions.reduce(
    (sum, each) => sum + (each.isEmpty ? 0 : each.lastSequenceNumber - each.firstSequenceNumber + 1),
    0,
  );
  const text = `${placeOf(hub)} has ${counted(partitions.length, 'partition')} and retains ${counted(events, 'event')}`;
  const findings = [ok(text)];
  try {
    const held = (await probeGroup(settings, side, partitions[0].id, deadlineMs)) === 'held';
    findings.push(ok(`consumer group ${hub.consumerGroup} ${held ? 'is being read' : 'can be read'}`));
  } catch (error) {
    findings.push(faultOf(error, `Check ${side.toUpperCase()}_CONSUMER_GROUP.`));
  }
  if (side === 'fare' && placeOf(hub).toLowerCase() === placeOf(settings.hubs.ride).toLowerCase()) {
    const mend =
      'Give RIDE_EVENT_HUB and FARE_EVENT_HUB each its own EntityPath, or leave FARE_EVENT_HUB out.';
    findings.push(fault('it is the ride hub too, so every record would be read twice', mend));
  }
  if (settings.shards % partitions.length !== 0) {
    const text = `SHARD_COUNT (${settings.shards}) is no multiple of the partitions, so triggers will share cells: exact, but slower`;
    findings.push(note(text));
  }
  return findings;
}
