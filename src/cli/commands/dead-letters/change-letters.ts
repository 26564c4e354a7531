// The `dead-letters` commands that take letters away.
import { z } from 'zod';
import { InputError, TipstreamError, UsageError } from '../../../domain/errors.js';
import { mapFew } from '../../../pipeline/concurrency.js';
import { batchesOf } from '../../../pipeline/batches.js';
import {
  bodyOf,
  countLetters,
  LETTER_ID,
  letterNames,
  nameOfId,
  readLetter,
  readLetters,
} from '../../../pipeline/operations/dead-letters/letters.js';
import { submit, type Submission, type Submitted } from '../../../pipeline/operations/dead-letters/submit.js';
import type { Pipeline } from '../../../pipeline/pipeline.js';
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

/** Letters are chosen in one way only, and never all of them by leaving something out. */
function checkChoice(ids: readonly string[], options: ChangeOptions, ways: string): void {
  const byKind = options.all ?? options.reason ?? options.side ?? options.cab;
  const given = [ids.at(0), byKind, options.edited].filter((way) => way !== undefined);
  if (given.length !== 1) throw new UsageError(`choose the letters in one way: ${ways}`);
}

type Edit = { id: string; body: Uint8Array };

/** All of them before any is sent, so that a wrong line changes nothing, and a pipe from `list` has ended. */
async function readEdits(path: string): Promise<Edit[]> {
  const edits = new Map<string, Edit>();
  for await (const [number, text] of numberedLines(await openInput('--edited', path), path)) {
    let line: z.infer<typeof EDITED>;
    try {
      line = EDITED.parse(JSON.parse(text));
    } catch (cause) {
      const wanted = 'a JSON object with the "id" of a letter, and its "body" as a string';
      throw new InputError(`--edited: line ${number} is not ${wanted}`, { cause });
    }
    if (edits.has(line.id)) throw new InputError(`--edited: line ${number} has ${line.id} a second time`);
    edits.set(line.id, { id: line.id, body: bodyOf(line) });
  }
  return [...edits.values()];
}

/** A letter that is gone was most likely submitted by an earlier run of the same file. */
async function* editedLetters(pipeline: Pipeline, edits: readonly Edit[]): AsyncGenerator<Submission> {
  let gone = 0;
  for await (const some of batchesOf(edits, LETTERS_AT_ONCE)) {
    const letters = await mapFew(some, ({ id }) => readLetter(pipeline, id));
    for (const [index, letter] of letters.entries()) {
      if (letter) yield { letter, body: some[index].body };
      else gone++;
    }
  }
  if (gone > 0) say(`Passed over ${counted(gone, 'line')} whose letter is no longer there.`);
}

async function* lettersOfKind(pipeline: Pipeline, options: LetterOptions): AsyncGenerator<Submission> {
  for await (const letter of readLetters(pipeline, letterNames(pipeline, options))) yield { letter };
}

const totalOf = async (pipeline: Pipeline, options: LetterOptions): Promise<number> =>
  (await countLetters(pipeline, options)).reduce((sum, { count }) => sum + count, 0);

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
  const ids = [...new Set(texts.map(checkedId))];
  checkChoice(ids, options, 'by id, with --all, --reason, --side or --cab, or with --edited');
  if (options.body !== undefined && ids.length !== 1)
    throw new UsageError('--body is for one letter, by its id');
  const body = options.body === undefined ? undefined : await readBody('--body', options.body);
  const edits = options.edited === undefined ? undefined : await readEdits(options.edited);
  const asEdits = options.revision === 'next';
  const outcomes: Submitted[] = [];
  await withLetters(options, async (pipeline) => {
    const named = await mapFew(ids, async (id) => ({ letter: await existingLetter(pipeline, id), body }));
    const chosen = edits
      ? editedLetters(pipeline, edits)
      : ids.length > 0
        ? named
        : lettersOfKind(pipeline, options);
    const total = edits?.length ?? (ids.length || (await totalOf(pipeline, options)));
    await withProgress('Submitting', async (update) => {
      for await (const some of batchesOf(chosen, LETTERS_AT_ONCE)) {
        outcomes.push(...(await submit(pipeline, some, options.dryRun === true, { asEdits })));
        update(outcomes.length / total);
      }
    });
  });
  await report(outcomes, options);
}

export async function removeLetters(texts: string[], options: ChangeOptions): Promise<void> {
  const ids = [...new Set(texts.map(checkedId))];
  checkChoice(ids, options, 'by id, or with --all, --reason, --side or --cab');
  const done = options.yes === true;
  const letters = await withLetters(options, async (pipeline) => {
    const names: string[] = [];
    if (ids.length === 0) for await (const name of letterNames(pipeline, options)) names.push(name);
    // By name alone, so that a damaged letter can be removed too.
    for (const id of ids) {
      const before = names.length;
      for await (const name of pipeline.deadLetters.names(nameOfId(id))) names.push(name);
      if (names.length === before) throw noSuchLetter(id);
    }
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
