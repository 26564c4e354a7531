import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import noImportCycle from './scripts/no-import-cycle.js';

/** Keeps the files of a layer from importing these folders, or anything that `more` matches. */
const layer = (files, folders, more = []) => ({
  files,
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^\\.\\./(\\.\\./)*(src/)?(${folders.join('|')})/`,
            message: 'See the layers in docs/architecture.md.',
          },
          ...more,
        ],
      },
    ],
  },
});
const OUTER = ['replay', 'cli', 'local', 'web'];
const ROOMS = ['stored', 'ingest', 'close', 'query', 'status', 'notify', 'operations'];

/** Keeps files of `src/pipeline` from outer layers, from SDKs, and from all its rooms but those in `open`. */
function room(files, open) {
  const closed = ROOMS.filter((name) => !open.includes(name));
  return layer(
    [`src/pipeline/${files}`],
    ['adapters', 'files', 'functions', 'generator', 'trip-files', ...OUTER, ...closed],
    [
      { regex: '^(@azure/|cassandra-driver|applicationinsights|node:(fs|net|http))', message: 'Use a port.' },
      { regex: '/pipeline\\.js$', message: 'Name the parts that the step uses, with `Uses`.' },
    ],
  );
}

export default defineConfig(
  { ignores: ['dist/', '.package/', '.cache/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**/*.ts'], extends: [ts.configs.recommended] },
  { files: ['test/browser/**', 'web/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['{src,generator,web,bench,cost,scripts}/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { local: { rules: { 'no-import-cycle': noImportCycle } } },
    rules: {
      'local/no-import-cycle': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
      eqeqeq: 'error',
    },
  },
  layer(
    ['src/domain/**'],
    ['records', 'pipeline', 'adapters', 'files', 'functions', 'generator', ...OUTER],
    [
      {
        regex: '^(?!\\.|@turf/|geojson$)',
        message: 'The domain is pure: it imports geometry libraries alone.',
      },
    ],
  ),
  layer(
    ['src/records/**'],
    ['pipeline', 'adapters', 'files', 'functions', 'generator', 'trip-files', ...OUTER],
    [{ regex: '^node:(?!zlib$)', message: 'The triggers read records too, and have no files.' }],
  ),
  room('**', []),
  ...['stored', 'ingest', 'close', 'query'].map((name) => room(`${name}/**`, ['stored', name])),
  room('status/**', ['stored', 'query']),
  room('notify/**', ['stored', 'query', 'status']),
  room('operations/**', ROOMS),
  layer(['src/adapters/**'], ['functions', 'generator', ...OUTER]),
  layer(['src/functions/**'], ['generator', ...OUTER]),
  layer(['src/trip-files/**'], ['pipeline', 'adapters', 'functions', 'generator', ...OUTER]),
  layer(['generator/**'], ['pipeline', 'adapters', 'functions', ...OUTER]),
  layer(['src/replay/**'], ['functions', 'cli', 'local', 'web']),
  {
    files: ['web/**'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '^(\\.\\./)+(generator/|src/(?!domain/|pipeline/query/api/csv\\.js))',
              allowTypeImports: true,
              message:
                "The page may run the domain's code and the CSV writer, and asks the API for the rest.",
            },
          ],
        },
      ],
    },
  },
);
