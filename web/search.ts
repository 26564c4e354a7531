import { least } from 'd3';

/** Without letter case, accents, spaces or punctuation: a phone types a curly apostrophe, and people type none. */
const bare = (text: string): string =>
  text
    .normalize('NFD')
    .replace(/[\p{M}\p{P}\s]/gu, '')
    .toLowerCase();

export const matches = (name: string, typed: string): boolean => bare(name).includes(bare(typed));

/** The name that was typed in full; or else the first that begins so; or else the first that holds it. */
export function bestMatch(names: readonly string[], typed: string): string | undefined {
  const wanted = bare(typed);
  if (wanted === '') return names.find((name) => name === typed.trim());
  return least(
    names.filter((name) => matches(name, typed)),
    (name) =>
      [name === typed.trim(), bare(name) === wanted, bare(name).startsWith(wanted), true].indexOf(true),
  );
}
