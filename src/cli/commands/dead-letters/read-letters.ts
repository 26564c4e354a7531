// The `dead-letters` commands that change nothing.
import { TipstreamError, UsageError } from '../../../domain/errors.js';
import { batchesOf } from '../../../pipeline/batches.js';
import { storedManifest } from '../../../pipeline/operations/guards.js';
import {
  bodyOf,
  countLetters,
  idOfName,
  LETTER_ID,
  letterNames,
  readLetter,
  readLetters,
  type LetterFilter,
  type NamedLetter,
} from '../../../pipeline/operations/dead-letters/letters.js';
import type { Pipeline } from '../../../pipeline/pipeline.js';
import { environmentFor, openPipeline, withMapping, type Work } from '../../shared/connect/connect.js';
import { Table, figure, left, right, type TableColumn } from '../../shared/output/table.js';
import type { InputOptions } from '../../shared/input-flags.js';
import { counted, linesOf, print, printable, safeJson, say } from '../../shared/terminal.js';
import { printResult, type OperationOptions } from '../../shared/operation-flags.js';

export type LetterOptions = OperationOptions & LetterFilter & InputOptions;

const ROWS_IN_A_TABLE = 100;

const COLUMNS: TableColumn<NamedLetter>[] = [
  left('Id', ({ id }) => id),
  left('Why', ({ detail }) => detail),
  left('Key', ({ key }) => key ?? '-'),
];

/** The manifest is checked, or the wrong tables would pass for ones with no dead letter. */
export const withLetters = async <T>(options: LetterOptions, work: Work<T>): Promise<T> =>
  openPipeline(withMapping(await environmentFor(options), options), async (pipeline, settings) => {
    await storedManifest(pipeline);
    return work(pipeline, settings);
  });

export function checkedId(text: string): string {
  const id = idOfName(text.trim());
  if (LETTER_ID.test(id)) return id;
  throw new UsageError(
    `${JSON.stringify(text)} is not the id of a dead letter, as \`tipstream dead-letters list\` shows them`,
  );
}

export const noSuchLetter = (id: string): TipstreamError =>
  new TipstreamError(`there is no dead letter ${id}. It may have been submitted or removed`);

export async function existingLetter(pipeline: Pipeline, id: string): Promise<NamedLetter> {
  const letter = await readLetter(pipeline, id);
  if (!letter) throw noSuchLetter(id);
  return letter;
}

export function list(options: LetterOptions & { limit?: number }): Promise<void> {
  const { format, limit = format === 'table' ? ROWS_IN_A_TABLE : Infinity } = options;
  return withLetters(options, async (pipeline) => {
    let shown = 0;
    let more = false;
    async function* names(): AsyncGenerator<string> {
      let taken = 0;
      for await (const name of letterNames(pipeline, options)) {
        if ((more = ++taken > limit)) return;
        yield name;
      }
    }
    const table = new Table(COLUMNS);
    for await (const letters of batchesOf(readLetters(pipeline, names()), ROWS_IN_A_TABLE)) {
      const json = format === 'table' ? [] : letters.map((letter) => safeJson(letter));
      if (format === 'table') await print(table.lines(letters));
      else if (format === 'jsonl') await print(`${json.join('\n')}\n`);
      else await print(`${shown === 0 ? '[' : ','}\n${json.join(',\n')}`);
      shown += letters.length;
    }
    if (format === 'json') await print(shown === 0 ? '[]\n' : '\n]\n');
    if (more) say(`These are the first ${figure(shown)}. Raise --limit, or use --format jsonl, for more.`);
    else if (shown === 0) say('There is no dead letter.');
  });
}

export async function count(options: LetterOptions): Promise<void> {
  const counts = await withLetters(options, (pipeline) => countLetters(pipeline, options));
  const reasons: Record<string, { rides: number; fares: number }> = {};
  for (const { reason, side, count } of counts)
    (reasons[reason] ??= { rides: 0, fares: 0 })[`${side}s`] = count;
  const total = counts.reduce((sum, each) => sum + each.count, 0);
  const table = new Table<string>([
    left('Reason', String),
    right('Rides', (reason) => figure(reasons[reason].rides)),
    right('Fares', (reason) => figure(reasons[reason].fares)),
  ]);
  const lines = table.lines(Object.keys(reasons)).split('\n');
  await printResult(options, { total, reasons }, [...lines, `${counted(total, 'dead letter')} in all.`]);
}

/** Line by line, with what a terminal would obey shown as escapes. */
const bodyText = (letter: NamedLetter): string =>
  `${new TextDecoder().decode(bodyOf(letter)).split(/\r?\n/).map(printable).join('\n')}\n`;

export async function show(text: string, options: LetterOptions & { body?: boolean }): Promise<void> {
  const id = checkedId(text);
  const letter = await withLetters(options, (pipeline) => existingLetter(pipeline, id));
  if (options.body) {
    process.stdout.write(process.stdout.isTTY ? bodyText(letter) : bodyOf(letter));
  } else if (options.format === 'table') {
    const { side, reason, detail, key, encoding } = letter;
    const facts = linesOf([
      `Id      ${id}`,
      `Why     ${reason} ${side}: ${detail}`,
      `Key     ${key ?? 'could not be read'}`,
      encoding === 'base64' && 'The body is not UTF-8; --body gives its bytes.',
    ]);
    await print(`${facts}\n${bodyText(letter)}`);
  } else {
    await printResult(options, letter, []);
  }
}
