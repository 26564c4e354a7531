import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build, transformSync } from 'esbuild';
import { BUNDLING } from './build-app.js';
import { writeOutputs } from './write-outputs.js';

/** The packages that `replay` always loads, in a hundred small files. Any other is found in `node_modules`. */
const BUNDLED = /^(commander|cli-progress|hyparquet|@turf|fflate|lru-cache|p-map|fastest-levenshtein)\b/;

const onlyReplay = {
  name: 'only-replay',
  setup({ onLoad, onResolve }) {
    onLoad({ filter: /cli[\\/]main\.ts$/ }, ({ path }) => ({
      loader: 'ts',
      contents: readFileSync(path, 'utf8').replace('commands/${name}.js', 'commands/replay.js'),
    }));
    // A chunk holds the code that the same lazy modules reach. If they all reach the command's, it lies in one.
    onResolve({ filter: /^\./ }, ({ path, kind, resolveDir }) =>
      kind === 'dynamic-import' ? { path: resolve(resolveDir, path), namespace: 'lazy' } : undefined,
    );
    onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => ({
      resolveDir: 'src/cli/commands',
      contents: `import './replay.js'; import './replay/run-replay.js'; export * from ${JSON.stringify(path)};`,
    }));
    onResolve({ filter: /^[@\w][^:]*$/ }, ({ path, importer, kind }) =>
      kind === 'entry-point' || BUNDLED.test(path) || importer.includes('node_modules')
        ? undefined
        : { path, external: true },
    );
  },
};

/**
 * Moves the code of a chunk into a function. V8 takes a function's variables for constants where it can, but it loads
 * an import, or a `var` at the top of a module, each time that it is used.
 */
export function enclosed(code) {
  const imports = [];
  const exported = [];
  const body = code
    .replace(/^import [^;]*["'];/gm, (statement) => (imports.push(statement), ''))
    .replace(/^export \{([^}]+)\};$/m, (_, names) => (exported.push(...names.split(',')), ''));
  const given = imports.join('').match(/[\w$]+(?=,|\s*\})/g) ?? [];
  const names = exported.map((name) => name.trim().split(' as '));
  // Other chunks get copies of the exports, so none may change later. As constants, esbuild finds any that does.
  const isExported = new Set(names.map(([own]) => own));
  const strict = body.replace(/^var ([\w$]+)/gm, (all, name) =>
    isExported.has(name) ? `const ${name}` : all,
  );
  transformSync(strict, { logOverride: { 'assign-to-constant': 'error' } });
  return `${imports.join('\n')}
const [${names.map((_, index) => `$${index}`)}] = await (async (${given}) => {${body}
return [${names.map(([own]) => own)}];
})(${given});
export { ${names.map((name, index) => `$${index} as ${name.at(-1)}`)} };
`;
}

async function bundleForReplay(entry) {
  const { outputFiles } = await build({
    ...BUNDLING,
    entryPoints: [entry],
    outdir: 'dist/replay',
    plugins: [onlyReplay],
    write: false,
  });
  // The entry goes last, so that a command that starts meanwhile finds every chunk that it names.
  return outputFiles
    .map(({ path, text }) => ({ path, contents: Buffer.from(enclosed(text)) }))
    .sort((a, b) => a.path.endsWith('main.js') - b.path.endsWith('main.js'));
}

/**
 * The command line is built file by file, so that a command loads only the modules and SDKs that it uses. `replay`
 * is over in a second or two, so it also gets a bundle, which starts sooner and runs faster.
 */
export async function buildCli() {
  const [{ outputFiles }, ...bundles] = await Promise.all([
    build({
      entryPoints: ['src/**/*.ts', 'generator/**/*.ts'],
      outdir: 'dist',
      outbase: '.',
      format: 'esm',
      platform: 'node',
      target: 'node20',
      write: false,
    }),
    bundleForReplay('src/trip-files/batches/worker.ts'),
    bundleForReplay('src/cli/main.ts'),
  ]);
  writeOutputs([...outputFiles, ...bundles.flat()]);
}
