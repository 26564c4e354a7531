// `load` and `load --replace`, given messages in the place of files.
import { readBodies } from '../support/halves.js';
import { chunksOf } from '../../src/domain/time/spans.js';
import { CAPS } from '../../src/pipeline/caps.js';
import { load } from '../../src/pipeline/operations/load/load.js';
import { planReplace, replace } from '../../src/pipeline/operations/load/replace.js';
import type { Pipeline } from '../../src/pipeline/pipeline.js';
import { sliceOf } from '../../src/pipeline/stored/cells.js';
import { checkRebuilt } from './checks/check.js';
import type { Cluster } from './cluster.js';
import { oneOf, SIDES, type Message } from './messages.js';
import { messagesOf } from './checks/oracle.js';

/** A batch has a few slices. */
export function stage({ settings, rules }: Pipeline, messages: readonly Message[]) {
  const sliceOfMessage = ({ pickup }: Message) => sliceOf(pickup, settings.sliceSeconds);
  const slices = [...new Set(messages.map(sliceOfMessage))].sort((a, b) => a - b);
  const batches = () =>
    chunksOf(slices, Math.min(CAPS.slicesLoaded, 4)).map((own, at, all) => ({
      arrivals: SIDES.flatMap((side) => {
        const halves = messages.filter((each) => each.side === side && own.includes(sliceOfMessage(each)));
        return readBodies(
          side,
          halves.map(({ body }) => body),
          rules,
        );
      }),
      through: all[at + 1]?.[0] ?? Infinity,
      fraction: (at + 1) / all.length,
    }));
  return { batches, letters: () => [] };
}

export async function loadFiles({ world, network, scenario, history }: Cluster, pipeline: Pipeline) {
  const { inFiles } = scenario;
  world.note(history.offered.has(inFiles[0]) ? 'load that is run again' : 'load');
  history.offer(inFiles);
  history.loadedAmongFaults ||= !network.calm;
  await load(pipeline, stage(pipeline, inFiles));
  history.filesAreLoaded = true;
}

/** Replaces a range by some of its messages. The windows must then be the join of those, and of all outside it. */
export async function checkReplacement(cluster: Cluster) {
  const { world, scenario } = cluster;
  const messages = messagesOf(scenario).filter(({ fault }) => !fault);
  if (messages.length === 0) return;
  world.note('replacement');
  const [start, last] = [0, 1].map(() => oneOf(world.dice, messages).pickup).sort((a, b) => a - b);
  const range = { start, end: last + (start === last ? 1 : world.dice.below(2)) };
  const isInRange = ({ pickup }: Message) => pickup >= range.start && pickup < range.end;
  const files = messages.filter((each) => isInRange(each) && each.body && world.dice.chance(0.7));
  const pipeline = cluster.direct();
  const replacement = { staged: stage(pipeline, files), range, revision: world.nowMs, sides: SIDES };
  await planReplace(pipeline, replacement);
  await replace(pipeline, replacement);
  const inFiles = [...messages.filter((each) => !isInRange(each)), ...files];
  const replaced = { ...scenario, hubs: { ride: [], fare: [] }, inBackup: [], inOldCells: [], inFiles };
  await checkRebuilt(pipeline, replaced, 'the windows after a replacement');
}
