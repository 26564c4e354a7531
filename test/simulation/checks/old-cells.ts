// Cells and a manifest as version 1 of the app left them.
import { ByteWriter, encodeJson } from '../../../src/domain/binary/bytes.js';
import { digest } from '../../../src/domain/binary/digest.js';
import { shardOf } from '../../../src/domain/cells/shard.js';
import { newPosition, SUBMITTED } from '../../../src/domain/progress/position.js';
import type { Pipeline } from '../../../src/pipeline/pipeline.js';
import { pageKey, sliceOf } from '../../../src/pipeline/stored/cells.js';
import { cellSettings, MANIFEST_KEY } from '../../../src/pipeline/stored/manifest.js';
import { markDirty, spansToMark } from '../../../src/pipeline/stored/markers.js';
import { updatePosition } from '../../../src/pipeline/stored/positions.js';
import { SIDES, type Message } from '../messages.js';

const cabOf = ({ cab }: Message) => Buffer.from(`${cab}\xffH${cab}\xffVTS`, 'latin1');

/** Each trip is its one or two halves. */
function oldPage(trips: readonly Message[][], version: number, sealed: boolean): Uint8Array {
  const words = new Int32Array(trips.length * 8);
  trips.forEach((halves, index) => {
    const at = index * 8;
    const cab = cabOf(halves[0]);
    const { pickup } = halves[0];
    digest(cab, 0, cab.length, words, at);
    words[at + 3] = pickup;
    words[at + 5] = Math.floor(pickup / 2 ** 32) << 20;
    for (const { side, values } of halves) {
      const [first, second, third] = values;
      if (side === 'ride') words[at + 4] = (second << 16) | third;
      else words.set([first, second], at + 6);
      words[at + 5] |= side === 'ride' ? (1 << 17) | first : (1 << 18) | (third << 19);
    }
  });
  const out = new ByteWriter({ letter: 'P', version: 1 });
  for (const number of [version, Number(sealed), trips.length]) out.unsigned(number);
  out.raw(new Uint8Array(words.buffer));
  for (const [half] of trips.filter((halves) => halves.length === 1)) {
    out.unsigned(cabOf(half).length);
    out.raw(cabOf(half));
  }
  return out.finish();
}

function groupBy<T>(items: readonly T[], nameOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) groups.set(nameOf(item), [...(groups.get(nameOf(item)) ?? []), item]);
  return [...groups.values()];
}

/** The results are left empty. Unless the windows are `marked`, only the timer's sweep leads to them. */
export async function writeOldCells(pipeline: Pipeline, messages: readonly Message[], marked: boolean) {
  const { cells, state, settings, pageCapacity } = pipeline;
  const manifest = {
    version: 1,
    id: 'old',
    settings: cellSettings(pipeline),
    prunedBefore: null,
    prunedThrough: null,
  };
  await state.overwrite(MANIFEST_KEY, encodeJson(manifest));
  const cellOf = ([half]: Message[]) => ({
    slice: sliceOf(half.pickup, settings.sliceSeconds),
    shard: shardOf(cabOf(half), settings.shards),
  });
  const trips = groupBy(messages, ({ key }) => key);
  for (const cell of groupBy(trips, (trip) => JSON.stringify(cellOf(trip)))) {
    for (let number = 0; cell.length > 0; number++) {
      const own = cell.splice(0, pageCapacity);
      await cells.overwrite(
        pageKey({ ...cellOf(own[0]), number }),
        oldPage(own, own.flat().length, cell.length > 0),
      );
    }
  }
  for (const side of SIDES) {
    const read = messages.filter((message) => message.side === side).length;
    await updatePosition(pipeline, { side, partition: SUBMITTED }, () => ({
      ...newPosition(side, SUBMITTED),
      read,
    }));
  }
  if (marked)
    await markDirty(
      pipeline,
      spansToMark(
        pipeline,
        messages.map(({ pickup }) => pickup),
      ),
    );
}
