/** A comment, or the fence of a code block. One above JSON must not make it pass for a table. */
export const NOTE = /^\s*(?:\/[/*]|#|```).*\s*/;

/** Why `JSON.parse` refused a text, with the line where it gives a position, and else with the text around the fault. */
export function jsonFault(error: unknown, text: string): string {
  const lineOf = (_: string, at: string): string =>
    `at character ${at}, in line ${text.slice(0, Number(at)).split('\n').length}`;
  return (error as Error).message
    .replace(/(?:in JSON )?at position (\d+).*/, lineOf)
    .replace(/ is not valid JSON$/, '')
    .replace(/\s+/g, ' ');
}
