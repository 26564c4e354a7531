// Compiles the benchmark as the product is compiled, since a TypeScript loader would slow the code under test.
import { rmSync } from 'node:fs';
import { build } from 'esbuild';
import { buildAzurite } from './build-azurite.js';

const outdir = '.cache/bench/programs';
rmSync(outdir, { recursive: true, force: true });
await buildAzurite();
await build({
  entryPoints: ['bench/main.ts', 'bench/*-host.ts'],
  outdir,
  bundle: true,
  splitting: true,
  packages: 'external',
  format: 'esm',
  platform: 'node',
  target: 'node20',
});
