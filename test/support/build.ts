import { execFileSync } from 'node:child_process';
import { buildAzurite } from '../../scripts/build-azurite.js';

/** Tests of the command line run what is in dist/. TIPSTREAM_BUILD names the parts to build, to save time. */
export default async function setup() {
  const parts = process.env.TIPSTREAM_BUILD?.split(',') ?? [];
  execFileSync(process.execPath, ['scripts/build.js', ...parts], { stdio: 'inherit' });
  await buildAzurite();
}
