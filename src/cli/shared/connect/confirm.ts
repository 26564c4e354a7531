// An azd environment is picked with nothing typed, as when --data-dir is forgotten. So no command changes one unasked.
import { createInterface } from 'node:readline/promises';
import type { Command } from 'commander';
import { UsageError } from '../../../domain/errors.js';
import { printable } from '../terminal.js';

type Options = Record<string, unknown>;

const always = (): boolean => true;

/** The commands that can write to an app's stores or hubs, and whether they will with these options. */
const CHANGES: Partial<Record<string, (options: Options) => unknown>> = {
  load: ({ replace, undo, yes }) => yes || !(replace || undo !== undefined),
  void: always,
  restore: ({ check }) => !check,
  refold: always,
  reread: always,
  prune: ({ yes }) => yes,
  verify: ({ repair }) => repair,
  export: ({ out }) => out === undefined,
  submit: ({ dryRun }) => !dryRun,
  remove: ({ yes }) => yes,
  // Hubs that a flag names were chosen by the user.
  generate: ({ dryRun, namespace, rideEventHub, fareEventHub }) =>
    !(dryRun ?? namespace ?? rideEventHub ?? fareEventHub),
};

async function agrees(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr, terminal: false });
  process.stderr.write(printable(question));
  for await (const answer of terminal) {
    terminal.close();
    return /^y(es)?$/i.test(answer.trim());
  }
  return false;
}

async function confirm(command: Command, changes: (options: Options) => unknown): Promise<void> {
  // Every command loads this module, and few need these.
  const { azdChoice } = await import('./azd.js');
  const { actsOnAzd } = await import('./connect.js');
  const options = command.optsWithGlobals<{ azdEnv?: string; dataDir?: string }>();
  const isAzd = (): boolean => options.dataDir === undefined && actsOnAzd();
  if (options.azdEnv !== undefined) {
    process.env.AZURE_ENV_NAME = options.azdEnv;
    if (options.azdEnv !== '' && isAzd()) return;
    throw new UsageError(
      `--azd-env: no deployed environment ${JSON.stringify(options.azdEnv)} is found from this folder, or --data-dir or a setting names other stores`,
    );
  }
  if (!changes(options) || !isAzd()) return;
  const { name } = azdChoice(process.env, process.cwd());
  const what = `${command.name()} would change the azd environment ${JSON.stringify(name)}`;
  const canAsk = process.stdin.isTTY && process.stderr.isTTY;
  if (canAsk && (await agrees(`${what}. Go on? [y/N] `))) return;
  const local =
    command.name() === 'generate' ? 'name other hubs' : '--data-dir DIR for a folder on this machine';
  throw new UsageError(
    `${what}, and nothing was changed. Give --azd-env ${name} to go on unasked, or ${local}`,
  );
}

/** Has a command, or those under it, ask before they change an azd environment. */
export function askBeforeChanges(command: Command): void {
  command.commands.forEach(askBeforeChanges);
  const changes = CHANGES[command.name()];
  if (!changes) return;
  command
    .option('--azd-env <name>', 'change this azd environment without asking')
    .hook('preAction', () => confirm(command, changes));
}
