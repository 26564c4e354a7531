/** One word to a POSIX shell, whatever the text. */
const shellWord = (text: string): string =>
  /^[\w,.:+=/@-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** Words as a person would type them at a shell. */
export const shellLine = (words: readonly string[]): string => words.map(shellWord).join(' ');
