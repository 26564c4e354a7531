// Builds dist/: the command line file by file, the Functions app as a bundle, and the dashboard.
// `node scripts/build.js cli` builds one part.
import { buildCli } from './build-cli.js';

const parts = {
  cli: buildCli,
  app: async () => (await import('./build-app.js')).buildApp(),
  web: async () => (await import('./build-web.js')).buildWeb(),
};
const asked = process.argv.slice(2);
const names = asked.length > 0 ? asked : Object.keys(parts);
await Promise.all(names.map((name) => parts[name]()));
