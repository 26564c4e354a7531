import type { Command } from 'commander';
import { TimeZone } from '../../domain/time/time-zone.js';
import { voidTrips, type Voided } from '../../pipeline/operations/load/void-trips.js';
import { withPipeline } from '../shared/connect/connect.js';
import { KEY_HELP, keyOf } from '../shared/key-argument.js';
import { addOperationFlags, printResult, type OperationOptions } from '../shared/operation-flags.js';
import { givenRevision, revisionOption } from '../shared/revision-flag.js';

const EXAMPLES = `
To void many, load a file that has the four columns of the key, and a column "void", with --revision next.

Examples:
  tipstream void b8f510107
  tipstream void 2013000001,2013000001,VTS,2013-01-01T00:04:27Z
  tipstream void "$(sed -n 2p trip_fare_1.csv)" --revision 3 --data-dir .tipstream`;

const OUTCOMES: Record<Voided['state'], string> = {
  voided: 'voided',
  already: 'was void already',
  unseen: 'no such trip is stored; check the key. If it comes, it will be void',
  superseded: 'not voided, since it has a higher revision. Leave out --revision',
  pruned: 'not voided, since its time is pruned',
};

/** A shell parts a key whose time has a space in it. */
const keyTexts = (words: string[]): string[] =>
  words.reduce<string[]>(
    (texts, word) =>
      /^\d\d?:\d\d/.test(word) && texts.length > 0
        ? texts.with(-1, `${texts.at(-1)} ${word}`)
        : [...texts, word],
    [],
  );

async function run(words: string[], options: OperationOptions & { revision?: string }): Promise<void> {
  const texts = keyTexts(words);
  // A wrong key is refused before any store is opened.
  for (const text of texts) keyOf(text, TimeZone.UTC);
  const result = await withPipeline(options, async (pipeline, { zone }) => {
    const keys = texts.map((text) => keyOf(text, zone));
    const trips = await voidTrips(pipeline, keys, givenRevision(options.revision ?? 'next', zone));
    return { revision: Math.max(...trips.map(({ revision }) => revision)), trips };
  });
  // A trip that was void already may be so at a higher revision.
  const tookEffect = result.trips.some(({ state }) => state === 'voided' || state === 'unseen');
  await printResult(options, result, [
    ...result.trips.map(({ key, state }) => `${key}: ${OUTCOMES[state]}.`),
    tookEffect &&
      `A ride and a fare above revision ${result.revision} bring a trip back, and so does \`load --revision next\`.`,
  ]);
  if (result.trips.some(({ state }) => state === 'superseded' || state === 'pruned')) process.exitCode = 1;
}

export function define(command: Command): void {
  command
    .summary('take trips out of the statistics')
    .description(
      'Voids both halves of each trip, and publishes its window again. A trip that has not come yet will be ' +
        'void when it does. It is safe while the app runs, and exits with 1 if a trip could not be voided.',
    )
    .argument('<key...>', KEY_HELP)
    .addOption(
      revisionOption('the revision of the voids (default: next, or now for a trip that has not come)', {
        next: true,
      }),
    );
  addOperationFlags(command, EXAMPLES).action(run);
}
