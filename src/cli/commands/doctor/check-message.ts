import { readSettings } from '../../../adapters/settings.js';
import { InputError } from '../../../domain/errors.js';
import { UNKNOWN } from '../../../domain/geo/locator.js';
import { shellLine } from '../../../domain/shell.js';
import type { Receipt } from '../../../pipeline/ingest/read-bodies.js';
import { environmentFor, withMapping, type ConnectOptions } from '../../shared/connect/connect.js';
import type { InputOptions } from '../../shared/input-flags.js';
import { readBody } from '../../shared/message-file.js';
import { left, Table } from '../../shared/output/table.js';
import { counted, linesOf, print, safeJson } from '../../shared/terminal.js';
import { explainMessage, type Example, type Explanation } from './explain-message.js';
import { connectPipeline } from '../../shared/connect/connect-pipeline.js';
import { IN_MEMORY } from '../../../adapters/sqlite/names.js';

export type DoctorOptions = ConnectOptions & InputOptions & { json?: boolean; message?: string };

const MOST_REJECTIONS = 10;
const LONGEST_VALUE = 40;

const cut = (text: string): string =>
  text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;

function exampleText({ index, sides, fields, missing, unused }: Example): string {
  const kind = ['shows no ride and no fare', `is a ${sides[0]}`, 'is a whole trip'][sides.length];
  const columns = ['Field', 'Member', 'Written', 'Read as'].map((title, at) =>
    left(title, (row: string[]) => row[at]),
  );
  const table = new Table(columns).lines([
    ...fields.map(({ field, member, written, read }) => [field, member, cut(written), read]),
    ...missing.map((field) => [field, '', '', 'missing']),
    ...unused.map(({ name, value }) => ['', name, cut(value), 'not used']),
  ]);
  return `Record ${index} ${kind}.\n\n${table}\n`;
}

const outcome = ({ read, accepted }: Receipt): string =>
  `${accepted} of ${counted(read, 'record')} would be accepted`;

function verdictLines(explanation: Explanation): (string | false)[] {
  const { rejected, examples, proposal } = explanation;
  const isOutside = examples.some(({ fields }) =>
    fields.some(({ field, read }) => field.startsWith('pickup') && read.endsWith(` ${UNKNOWN}`)),
  );
  const lacks = examples.some(({ missing }) => missing.length > 0);
  return [
    ...rejected
      .slice(0, MOST_REJECTIONS)
      .map(({ index, reason, detail }) => `Record ${index} is ${reason}: ${detail}.`),
    rejected.length > MOST_REJECTIONS &&
      `…and ${rejected.length - MOST_REJECTIONS} more, which --json lists.`,
    `${outcome(explanation)}.`,
    isOutside &&
      'A pickup is in no neighborhood. Give your own boundaries with --neighborhoods, and check which is the longitude.',
    ...(proposal
      ? [
          `With this setting, ${outcome(proposal)}. It is a guess, so check each name:`,
          `COLUMN_NAMES=${shellLine([proposal.columnNames])}`,
        ]
      : [lacks && 'Name the member of a missing field with --column FIELD=MEMBER, or in COLUMN_NAMES.']),
  ];
}

/** It reaches no store and no hub. */
export async function checkMessage(path: string, options: DoctorOptions): Promise<void> {
  const body = await readBody('--message', path);
  // Given a password, the vault is not asked for one.
  const target = await environmentFor(options, { ...process.env, CASSANDRA_PASSWORD: '-' });
  const { env } = withMapping(target, options);
  const settings = readSettings({ ...env, CASSANDRA_CONTACT_POINTS: '', STORAGE_FOLDER: IN_MEMORY });
  const explanation = explainMessage(body, await connectPipeline(settings));
  await print(
    options.json
      ? `${safeJson(explanation, 2)}\n`
      : explanation.examples.map(exampleText).join('') + linesOf(verdictLines(explanation)),
  );
  if (explanation.read === 0) throw new InputError(`${path} holds no record`);
  if (explanation.rejected.length > 0) process.exitCode = 1;
}
