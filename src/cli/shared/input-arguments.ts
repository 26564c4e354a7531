import { existsSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { Command } from 'commander';
import { addInputFlags } from './input-flags.js';
import { addSettingsFlags } from './settings-flags.js';

/** The flags of this run that say how its input is read, as they were typed. */
function readingFlags(): string[] {
  const { options } = addInputFlags(addSettingsFlags(new Command()));
  return process.argv.flatMap((word, at, words) => {
    const [name] = word.split('=');
    const option = options.find(({ long }) => long === name);
    if (!option) return [];
    return option.required ? [name, word === name ? words[at + 1] : word.slice(name.length + 1)] : [name];
  });
}

/** The folder that holds all of some files. */
function commonFolder(files: readonly string[]): string {
  let folder = dirname(files[0] ?? '.');
  const holds = (file: string): boolean => relative(folder, file).split(sep)[0] !== '..';
  while (!files.every(holds)) folder = dirname(folder);
  return folder;
}

/**
 * The arguments with which another command reads what this one does. Their paths work from `anywhere`, or
 * `beside` the files, which gives away no folder above them.
 */
export function inputArguments(paths: readonly string[], from: 'anywhere' | 'beside'): string[] {
  const words = [...paths, ...readingFlags()];
  const files = words.filter((word) => existsSync(word));
  const folder = commonFolder(files.map((file) => resolve(file)));
  const moved = (file: string): string =>
    from === 'anywhere' ? resolve(file) : `.${sep}${relative(folder, file)}`;
  return words.map((word) => (files.includes(word) ? moved(word) : word));
}
