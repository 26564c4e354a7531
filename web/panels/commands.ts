// A command that the page names must work as printed, so it gets the flags that lead it to this app's data.
import { shellLine } from '../../src/domain/shell.js';
import { isLive, type Status } from '../data/replies.js';

const NEW_FOLDER = ['--data-dir', 'tipstream-data'];
/** Not the usual port, which the `dev` that serves this page may hold. */
const NEW_PORT = '7171';
/** These ask the app over HTTP. */
const OVER_HTTP = ['status', 'query'];

export const command = (...words: string[]): string => `\`tipstream ${shellLine(words)}\``;

/** Says where a command that names the input's files is to be run. */
export const whereWords = (status: Status): string => (isLive(status) ? '' : ' in the folder of the files');

/** How to run a command that reads the stores. A report has none, and `dev` keeps them only in a data folder. */
export function onStores(status: Status, ...words: string[]): string {
  const { local } = status.input;
  const at = (url: string): string[] => (OVER_HTTP.includes(words[0]) ? [...words, '--url', url] : words);
  if (!local) return command(...at(location.origin));
  if (local.dataDir !== null) return command(...at(location.origin), '--data-dir', local.dataDir);
  const dev = command('dev', ...local.arguments, ...NEW_FOLDER, '--port', NEW_PORT);
  const next = command(...at(`http://127.0.0.1:${NEW_PORT}`), ...NEW_FOLDER);
  return `${dev}${whereWords(status)}, and beside it ${next}`;
}

/** Completes the commands in a message of the app. */
export function withFlags(message: string, { input: { local } }: Status): string {
  let lacksStores = false;
  const completed = message.replace(/`tipstream ([\w-]+)([^`]*)`/g, (whole, name: string, rest: string) => {
    const flags = OVER_HTTP.includes(name)
      ? ['--url', location.origin]
      : local?.dataDir && ['--data-dir', local.dataDir];
    lacksStores ||= local !== undefined && !flags;
    return flags ? `\`tipstream ${name}${rest} ${shellLine(flags)}\`` : whole;
  });
  return lacksStores
    ? `${completed} That needs a data folder, so start \`dev\` again with \`--data-dir\`.`
    : completed;
}
