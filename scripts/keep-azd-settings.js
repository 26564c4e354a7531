// A hook of azd. The template repeats each setting X as the output DEPLOYED_X, and this copies whichever of
// the two an environment has to the one that it lacks. `azd env refresh` brings only outputs, and `azd down`
// erases them, among which an earlier release's deployment has X itself.
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const path = join('.azure', process.env.AZURE_ENV_NAME, '.env');
const text = readFileSync(path, 'utf8');
const values = new Map([...text.matchAll(/^(\w+)=(.*)$/gm)].map(([, name, value]) => [name, value]));
const template = readFileSync(new URL('../bicep/main.bicep', import.meta.url), 'utf8');

for (const [, output, input] of template.matchAll(/^output (DEPLOYED_(\w+))/gm)) {
  if (values.has(input) === values.has(output)) continue;
  const missing = values.has(input) ? output : input;
  appendFileSync(path, `\n${missing}=${values.get(input) ?? values.get(output)}\n`);
}
