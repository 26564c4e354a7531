import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';

/** Fails with both values on a line each, under the name of what differs. */
export function same(actual: unknown, expected: unknown, what: string) {
  if (isDeepStrictEqual(actual, expected)) return;
  assert.fail(`${what}:\n  found    ${JSON.stringify(actual)}\n  expected ${JSON.stringify(expected)}`);
}

export function within(actual: number, least: number, most: number, what: string) {
  if (actual >= least && actual <= most) return;
  assert.fail(`${what}: found ${actual}, expected from ${least} to ${most}`);
}
