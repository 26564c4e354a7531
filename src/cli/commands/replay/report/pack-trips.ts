// The single trips of a report. Both Node and the browser run this.
import type { ByteReader, ByteWriter } from '../../../../domain/binary/bytes.js';
import { ALL_TIME } from '../../../../domain/time/time.js';
import type { Trips } from '../../../../domain/totals/fold.js';
import { FIELD } from '../../../../domain/trip/packed-fields.js';
import { BITS, FARE, PLACES, SECOND, TIP, isCounted, pickupOf } from '../../../../domain/trip/packed-trip.js';
import { Texts } from '../../../../domain/trip/texts.js';
import { tripFilterOf } from '../../../../pipeline/query/groups/grouping.js';
import type { Question } from '../../../../pipeline/query/question.js';
import { allWindows } from '../../../../pipeline/query/scan.js';
import { LISTED_WIDTH } from '../../../../pipeline/query/trips/trip-columns.js';
import type { TripSource } from '../../../../pipeline/query/trips/trip-source.js';
import type { WindowSource } from '../../../../pipeline/query/window-source.js';

export const MOST_TRIPS = 200_000;

const NUMBERS = [
  ...[SECOND, PLACES, BITS, FARE, TIP],
  ...[FIELD.seconds, FIELD.passengers, FIELD.tolls, FIELD.total].map(({ word }) => word),
];
const CODES = [FIELD.vendor.word, FIELD.payment.word];
/** Only the words that a listed trip shows are copied, so its points and the digest of its cab stay behind. */
const SHOWN = [...NUMBERS, ...CODES];

/** The counted trips in the windows of `source` that the scope keeps. Undefined past `most`. */
export async function packTrips(
  source: WindowSource,
  all: TripSource,
  scope: Question,
  most = MOST_TRIPS,
): Promise<Trips | undefined> {
  const starts = new Set((await allWindows(source, ALL_TIME)).map(({ start }) => start));
  const passes = tripFilterOf(scope, source.names);
  const texts = new Texts();
  const words = new Int32Array(most * LISTED_WIDTH);
  let size = 0;
  for await (const run of all.runs(ALL_TIME, 'oldest')) {
    for await (const set of run.sets()) {
      for (let at = 0; at < set.size * set.width; at += set.width) {
        if (!isCounted(set.words, at) || !passes(set, at)) continue;
        if (!starts.has(source.windowing.at(pickupOf(set.words, at)).start)) continue;
        if (size === most) return undefined;
        const to = size++ * LISTED_WIDTH;
        for (const word of NUMBERS) words[to + word] = set.words[at + word];
        for (const word of CODES) words[to + word] = texts.adopt(set.words[at + word], set.texts);
      }
    }
  }
  return { words, texts, size, width: LISTED_WIDTH };
}

/** Column by column, which compresses best. A pickup is written as its distance from the one before. */
export function writeTrips(out: ByteWriter, { words, size, width }: Trips): void {
  out.unsigned(size);
  for (const word of SHOWN) {
    for (let at = word; at < size * width; at += width)
      out.signed(words[at] - (word === SECOND && at >= width ? words[at - width] : 0));
  }
}

export function readTrips(input: ByteReader, texts: string[]): Trips {
  const size = input.unsigned();
  const width = LISTED_WIDTH;
  const words = new Int32Array(size * width);
  for (const word of SHOWN) {
    for (let at = word; at < words.length; at += width)
      words[at] = input.signed() + (word === SECOND && at >= width ? words[at - width] : 0);
  }
  return { words, texts: new Texts(texts), size, width };
}
