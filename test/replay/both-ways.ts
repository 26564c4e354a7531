import { foldTrips } from '../../src/domain/totals/fold.js';
import { BASIC_SLOTS, SLOTS } from '../../src/domain/totals/sums.js';
import { Windowing } from '../../src/domain/time/windowing.js';
import { CORE_WORDS, WORDS } from '../../src/domain/trip/packed-fields.js';
import { isCounted } from '../../src/domain/trip/packed-trip.js';
import { Batch } from '../../src/records/batch.js';
import { FIELDS } from '../../src/records/mapping/fields.js';
import { readInput } from '../../src/replay/read-input.js';
import { Replay } from '../../src/replay/replay.js';
import { fieldsFor, rowsToKey } from '../../src/replay/what-to-read.js';
import { openTrips } from '../../src/trip-files/trips.js';
import { unpackFields } from '../support/halves.js';

/**
 * All that a replay of some files comes to, and how many rows a fast reader took. With no `tuning`, they are read as
 * text. Unless the trips are `whole`, only the first sums are made, and of the letters only the words are kept.
 * With `allKeys`, as in a load, every row gets its key, and the keys are compared too.
 */
export async function replayOf(
  paths,
  rules,
  { whole = true, allKeys = false, tuning = undefined, options = {} },
) {
  const letters = [];
  const faults = [];
  const trips = [];
  const folded = new Map();
  const width = whole ? WORDS : CORE_WORDS;
  const slots = whole ? SLOTS : BASIC_SLOTS;
  const windowing = new Windowing(60, rules.zone);
  function list({ words, size, texts }) {
    for (let at = 0; whole && at < size * width; at += width) {
      const core = [...words.slice(allKeys ? at : at + 3, at + CORE_WORDS)];
      if (isCounted(words, at)) trips.push(JSON.stringify([core, unpackFields(words, at, texts)]));
    }
  }
  let unkeyed = 0;
  const replay = new Replay(
    rules,
    (letter, { file, line }) =>
      letters.push([file, line, whole ? letter : [letter.side, letter.reason, letter.detail]]),
    width,
    (some) => {
      unkeyed += some.size;
      foldTrips(some, windowing, folded, { withDetails: whole, slots });
      list(some);
    },
  );
  let fast = 0;
  const counting = {
    add(batch) {
      // A fast reader's rows lie in a part of a larger batch.
      if (batch.values.buffer.byteLength > batch.values.byteLength) fast += batch.size;
      replay.add(batch);
    },
  };
  const input = await openTrips(paths, { ...options, onFault: (fault) => faults.push(fault) });
  try {
    if (tuning) {
      const needsKeyOf = allKeys ? () => undefined : await rowsToKey(input.files, rules);
      const fields = allKeys ? FIELDS : fieldsFor(width, whole);
      await readInput(
        counting,
        input,
        (file) => ({ fields, isWhole: whole, needsKey: needsKeyOf(file), ...tuning }),
        () => undefined,
      );
    } else {
      for (const file of input.files)
        for await (const records of file.records()) replay.add(Batch.of(records));
    }
  } finally {
    await input.close();
  }
  for (const set of replay.trips.sets.values())
    foldTrips(set, windowing, folded, { withDetails: whole, slots });
  replay.trips.sets.forEach(list);
  const summary = replay.summarize(folded);
  const { watch } = replay;
  const said = [
    watch.unknown.tally,
    watch.warnings(),
    watch.hint.message(summary),
    replay.leftOut(summary).trips,
  ];
  return {
    fast,
    unkeyed,
    outcome: {
      folded,
      trips: trips.sort(),
      summary,
      letters: letters.map((each) => JSON.stringify(each)).sort(),
      faults,
      said,
    },
  };
}
