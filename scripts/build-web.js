import { build } from 'esbuild';
import { writeOutputs } from './write-outputs.js';

const FOR_BROWSERS = {
  outdir: 'dist/web',
  bundle: true,
  minify: true,
  format: 'iife',
  target: ['chrome123', 'firefox121', 'safari17.5'],
  write: false,
};

/** The dashboard, and the script that stands in for the API in a report. */
export async function buildWeb() {
  const builds = await Promise.all([
    build({
      ...FOR_BROWSERS,
      entryPoints: [
        { in: 'web/index.html', out: 'index' },
        { in: 'web/icon.svg', out: 'icon' },
        { in: 'web/main.ts', out: 'app' },
        { in: 'web/styles/index.css', out: 'app' },
      ],
      loader: { '.html': 'copy', '.svg': 'copy' },
    }),
    build({
      ...FOR_BROWSERS,
      entryPoints: { 'offline-api': 'src/cli/commands/replay/report/offline-api.ts' },
      globalName: 'tipstreamOffline',
    }),
  ]);
  writeOutputs(builds.flatMap(({ outputFiles }) => outputFiles));
}
