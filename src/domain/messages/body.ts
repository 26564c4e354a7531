export const MAX_NESTING = 100;

const decoder = new TextDecoder();

/** JSON of a body that the host had already parsed. Levels past the limit are left out, to spare the stack. */
function stringify(body: unknown): string {
  const depths = new Map<unknown, number>();
  const text = JSON.stringify(body, function (this: unknown, _name: string, value: unknown) {
    if (typeof value === 'bigint') return value.toString();
    if (typeof value !== 'object' || value === null) return value;
    const depth = (depths.get(this) ?? 0) + 1;
    depths.set(value, depth);
    return depth > MAX_NESTING + 1 ? '…' : value;
  }) as string | undefined;
  return text ?? '';
}

/** A body as text, whether it came as bytes, a string or a parsed value. Invalid UTF-8 becomes U+FFFD. */
export function textOf(body: unknown): string {
  if (body instanceof Uint8Array) return decoder.decode(body);
  return typeof body === 'string' ? body : body === null ? '' : stringify(body);
}
