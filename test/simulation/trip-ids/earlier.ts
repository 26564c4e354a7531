// The trips of a seed that release 2 had stored already, with no entries.
import type { Dice } from '../../../generator/sample/dice.js';
import { ingestPost } from '../../../src/pipeline/ingest/ingest.js';
import type { Pipeline } from '../../../src/pipeline/pipeline.js';
import { updateManifest } from '../../../src/pipeline/stored/manifest.js';
import type { Message } from '../messages.js';
import type { Scenario } from '../scenario.js';
import { FIRST_LOOK_ALIKE, tripsById } from './scenario.js';

const fieldsOf = (...messages: Message[]) =>
  Object.assign({}, ...messages.map(({ body }) => JSON.parse(body)), { trip_id: undefined });

/** It stores only what the messages can lead to, and gives how many halves of each side and how many rows that is. */
export async function storeEarlier(dice: Dice, pipeline: Pipeline, scenario: Scenario) {
  const sent = [...scenario.hubs.ride, ...scenario.hubs.fare].flat();
  const records = [];
  const stored = { rides: 0, fares: 0, rows: 0 };
  for (const { key, ride, fare } of tripsById(scenario)) {
    const underId = { medallion: key.slice('trip_id='.length), hack_license: 'NONE' };
    const hasOneVersion =
      new Set(ride.map(({ body }) => JSON.stringify(fieldsOf({ body } as Message)))).size === 1;
    if (hasOneVersion && fare.length === 1 && !ride[0].void && !fare[0].void && dice.chance(0.8)) {
      records.push({ ...fieldsOf(fare[0], ride[0]), revision: undefined });
      stored.rows++;
      continue;
    }
    const again = ride.findLast((each) => !each.void);
    if (again && dice.chance(0.5)) {
      // One that a revision has moved never comes again.
      const moved = again.revision > 0 && { revision: 0, pickupTime: new Date((again.pickup + 60) * 1000) };
      records.push({ ...fieldsOf(again), ...underId, ...moved });
      stored.rides++;
    }
    const timed = sent.find(
      (each) => each.key === key && each.side === 'fare' && /pickupTime/.test(each.body),
    );
    // Nothing tells a whole look-alike under its id from another's row. See "These cases need your help" in the guarantees.
    if (timed && !timed.void && timed.cab < FIRST_LOOK_ALIKE && dice.chance(0.7)) {
      records.push({ ...fieldsOf(timed), ...underId });
      stored.fares++;
    }
  }
  await ingestPost(pipeline, Buffer.from(JSON.stringify(records)));
  await updateManifest(pipeline, (manifest) => ({ ...manifest, earlierTripsEnd: undefined }));
  return stored;
}

export type Earlier = Awaited<ReturnType<typeof storeEarlier>>;

/** A half that was stored under its id is repeated by its message, and a row is voided. */
export function withEarlier(summary, { rows, ...underIds }: Earlier) {
  for (const [side, count] of Object.entries(underIds)) {
    summary[side].read += count + rows;
    summary[side].repeated += count;
    if (rows > 0) summary[side].voided = (summary[side].voided ?? 0) + rows;
  }
  return summary;
}
