import { build } from 'esbuild';
import { writeOutputs } from './write-outputs.js';

/**
 * Not bundled, but installed beside the bundle by `npm run package`: Application Insights finds modules
 * by their paths, and it depends on the sign-in library anyway. SQLite finds its WebAssembly by its path.
 * No command loads Application Insights, so it is installed in a checkout, and not with the command line.
 */
export const INSTALLED = ['applicationinsights', '@azure/identity', 'node-sqlite3-wasm'];

/** What is imported dynamically lands in a chunk of its own, which is loaded on first use. */
export const BUNDLING = {
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  // Bundled CommonJS packages call `require` for Node's own modules, and an ES module has none.
  banner: {
    js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
  },
};

export async function buildApp(outdir = 'dist/app') {
  const { outputFiles } = await build({
    ...BUNDLING,
    entryPoints: ['src/functions/index.ts'],
    outdir,
    // The Node worker supplies @azure/functions-core. `debug` asks for supports-color, and does without it.
    // Only a data folder needs libsql, and Azure has none.
    external: ['@azure/functions-core', 'supports-color', 'libsql', ...INSTALLED],
    write: false,
  });
  // The entry goes last, so that an app that starts meanwhile finds every chunk that it names.
  writeOutputs(outputFiles.toSorted((a, b) => a.path.endsWith('index.js') - b.path.endsWith('index.js')));
}
