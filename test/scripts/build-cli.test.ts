import { expect, test } from 'vitest';
import { enclosed } from '../../scripts/build-cli.js';

test('an enclosed chunk keeps its imports and its exports', async () => {
  const chunk =
    'import { sep as mark } from "node:path/posix";\nvar path = `a${mark}b`;\nexport {\n  path as joined\n};\n';
  expect((await import(`data:text/javascript,${encodeURIComponent(enclosed(chunk))}`)).joined).toBe('a/b');
});

test('a chunk that changes one of its exports later is refused', () => {
  const chunk = 'var count = 0;\nvar add = () => count++;\nexport {\n  add,\n  count\n};\n';
  expect(() => enclosed(chunk)).toThrow(/"count".*constant/);
});
