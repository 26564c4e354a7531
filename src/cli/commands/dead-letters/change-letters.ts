// The `dead-letters` commands that take letters away.
import { z } from 'zod';
import { InputError, TipstreamError, UsageError } from '../../../domain/errors.js';
import { mapFew } from '../../../pipeline/concurrency.js';
import { batchesOf, collect } from '../../../pipeline/batches.js';
import {
  bodyOf,
  LETTER_ID,
  letterNames,
  nameOfId,
  readLetters,
} from '../../../pipeline/operations/dead-letters/letters.js';
import { submit, type Submitted } from '../../../pipeline/operations/dead-letters/submit.js';
import { figure } from '../../shared/output/table.js';
import { withProgress } from '../../shared/progress.js';
import { counted, say } from '../../shared/terminal.js';
import { printResult } from '../../shared/operation-flags.js';
import { numberedLines } from '../../shared/lines.js';
import { openInput, readBody } from '../../shared/message-file.js';
import { checkedId, existingLetter, noSuchLetter, withLetters, type LetterOptions } from './read-letters.js';

interface ChangeOptions extends LetterOptions {
  all?: boolean;
  yes?: boolean;
  body?: string;
  edited?: string;
  dryRun?: boolean;
  revision?: 'next';
}

const LETTERS_AT_ONCE = 64;
const MOST_LISTED = 20;

const EDITED = z.object({
  id: z.string().regex(LETTER_ID),
  body: z.string(),
  encoding: z.enum(['utf8', 'base64']).default('utf8'),
});

/** Letters are chosen in one way only, and never all of them by leaving something out. Gives the ids, if that is the way. */
function chosenIds(texts: readonly string[], options: ChangeOptions, ways: string): string[] {
  const ids = [...new Set(texts.map(checkedId))];
  const byKind = options.all ?? options.reason ?? options.side ?? options.cab;
  if ([ids.at(0), byKind, options.edited].filter((way) => way !== undefined).length === 1) return ids;
  throw new UsageError(`choose the letters in one way: ${ways}`);
}

/** All of them before any is sent, so that a wrong line changes nothing, and a pipe from `list` has ended. */
async function readEdits(path: string): Promise<Map<string, Uint8Array>> {
  const edits = new Map<string, Uint8Array>();
  for await (const [number, text] of numberedLines(await openInput('--edited', path), path)) {
    let line: z.infer<typeof EDITED>;
    try {
      line = EDITED.parse(JSON.parse(text));
    } catch (cause) {
      const wanted = 'a JSON object with the "id" of a letter, and its "body" as a string';
      throw new InputError(`--edited: line ${number} is not ${wanted}`, { cause });
    }
    if (edits.has(line.id)) throw new InputError(`--edited: line ${number} has ${line.id} a second time`);
    edits.set(line.id, bodyOf(line));
  }
  return edits;
}

async function report(outcomes: readonly Submitted[], options: ChangeOptions): Promise<void> {
  const refused = outcomes.filter((outcome) => !outcome.accepted);
  const accepted = outcomes.length - refused.length;
  const dryRun = options.dryRun === true;
  await printResult(options, { dryRun, accepted, rejected: refused.length, letters: outcomes }, [
    ...outcomes
      .slice(0, MOST_LISTED)
      .map((each) => `${each.id}  ${each.accepted ? `accepted as ${each.key}` : `still ${each.why}`}`),
    outcomes.length > MOST_LISTED &&
      `…and ${figure(outcomes.length - MOST_LISTED)} more, which --format json lists.`,
    `${figure(accepted)} accepted, ${figure(refused.length)} still rejected.${dryRun ? ' Nothing was changed.' : ''}`,
  ]);
  if (accepted === 0 && refused.length > 0) throw new TipstreamError('no letter was accepted; each is kept');
}

export async function submitLetters(texts: string[], options: ChangeOptions): Promise<void> {
  const ids = chosenIds(texts, options, 'by id, with --all, --reason, --side or --cab, or with --edited');
  if (options.body !== undefined && ids.length !== 1)
    throw new UsageError('--body is for one letter, by its id');
  const body = options.body === undefined ? undefined : await readBody('--body', options.body);
  const edits = options.edited === undefined ? undefined : await readEdits(options.edited);
  const asEdits = options.revision === 'next';
  const outcomes: Submitted[] = [];
  await withLetters(options, async (pipeline) => {
    await mapFew(ids, (id) => existingLetter(pipeline, id));
    const chosen = edits ? [...edits.keys()] : ids;
    const names =
      edits || ids.length > 0 ? chosen.map(nameOfId) : await collect(letterNames(pipeline, options));
    await withProgress('Submitting', async (update) => {
      for await (const letters of batchesOf(readLetters(pipeline, names), LETTERS_AT_ONCE)) {
        const submissions = letters.map((letter) => ({ letter, body: edits?.get(letter.id) ?? body }));
        outcomes.push(...(await submit(pipeline, submissions, options.dryRun === true, { asEdits })));
        update(outcomes.length / names.length);
      }
    });
  });
  // A letter that is gone was most likely submitted by an earlier run of the same file.
  if (edits && edits.size > outcomes.length)
    say(`Passed over ${counted(edits.size - outcomes.length, 'line')} whose letter is damaged or gone.`);
  await report(outcomes, options);
}

export async function removeLetters(texts: string[], options: ChangeOptions): Promise<void> {
  const ids = chosenIds(texts, options, 'by id, or with --all, --reason, --side or --cab');
  const done = options.yes === true;
  const letters = await withLetters(options, async (pipeline) => {
    // By name alone, so that a damaged letter can be removed too.
    const names = ids.length > 0 ? ids.map(nameOfId) : await collect(letterNames(pipeline, options));
    for (const id of ids)
      if ((await collect(pipeline.deadLetters.names(nameOfId(id)))).length === 0) throw noSuchLetter(id);
    let removed = 0;
    await withProgress('Removing', (update) =>
      mapFew(done ? names : [], async (name) => {
        await pipeline.deadLetters.remove(name);
        update(++removed / names.length);
      }),
    );
    return names.length;
  });
  await printResult(options, { done, letters }, [
    done
      ? `Removed ${counted(letters, 'dead letter')}.`
      : `Would remove ${counted(letters, 'dead letter')}. Add --yes to do so, which cannot be undone.`,
  ]);
}
