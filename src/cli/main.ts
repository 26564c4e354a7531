import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { packagePath } from '../files/package-root.js';
import { SettingError, TipstreamError, UsageError } from '../domain/errors.js';
import { askBeforeChanges } from './shared/connect/confirm.js';
import { flagOf } from './shared/settings-flags.js';
import { say } from './shared/terminal.js';

/** Each is a module in `commands/`. Only the one that is called gets loaded. */
const COMMANDS = [
  ...['dev', 'replay', 'sample', 'generate', 'query', 'status', 'trip', 'dead-letters', 'verify'],
  ...['load', 'void'],
  ...['refold', 'reread', 'prune', 'backup', 'restore', 'compare', 'export', 'doctor', 'smoke'],
];

interface CommandModule {
  define: (command: Command) => void;
}

async function createProgram(called: string | undefined): Promise<Command> {
  const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string };
  const program = new Command('tipstream')
    .description('Tip per mile or km by neighborhood, from taxi rides and fares.')
    .version(version)
    .showHelpAfterError('Add --help to see how it is called.')
    // What follows a mistyped flag may be a key.
    .configureOutput({
      outputError: (text) => say(text.trimEnd().replace(/(unknown option '[^'=]*=).*'/, "$1…'")),
    })
    .exitOverride();
  for (const name of called !== undefined && COMMANDS.includes(called) ? [called] : COMMANDS) {
    const { define } = (await import(`./commands/${name}.js`)) as CommandModule;
    define(program.command(name));
  }
  askBeforeChanges(program);
  return program;
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof SettingError) {
    const flag = flagOf(error.setting);
    say(`tipstream: ${flag ? `${flag} (${error.setting})` : error.setting}: ${error.problem}`);
    return 2;
  }
  const fromSystem = error instanceof Error && 'syscall' in error;
  if (!(error instanceof TipstreamError || fromSystem)) throw error;
  say(`tipstream: ${error.message}`);
  return error instanceof UsageError ? 2 : 1;
}

// A reader that has seen enough, as `head` has, is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') process.exit(0);
  process.exit(report(error));
});
process.stderr.on('error', () => undefined);

try {
  await (await createProgram(process.argv.at(2))).parseAsync();
} catch (error) {
  process.exitCode = report(error);
}
