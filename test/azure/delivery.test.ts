import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';

const read = (path) => readFileSync(path, 'utf8');
const workflow = (name) => parse(read(`.github/workflows/${name}.yml`));

test('production comes after the checks and a smoke test of staging, with the same package', () => {
  const { checks, package: built, staging, production } = workflow('release').jobs;
  expect([checks.uses, built.needs, staging.needs, production.needs]).toEqual([
    './.github/workflows/checks.yml',
    'checks',
    'package',
    'staging',
  ]);
  expect([staging.with.smoke, production.with.smoke]).toEqual([true, false]);
  expect(production.with.run).toBe(staging.with.run);
  expect(workflow('checks').on).toHaveProperty('pull_request');
});

test('the checks run on every version of Node that the template offers', () => {
  const { strategy, steps } = workflow('checks').jobs.checks;
  expect([strategy.matrix.node, steps.at(-1).run]).toEqual([[20, 22], '.ci/run']);
  expect(read('bicep/main.bicep')).toContain("@allowed(['22', '24'])\nparam nodeVersion");
  expect(read('.ci/run')).toMatch(/^bash \.ci\/node24$/m);
  // Vitest passes over a name that matches no file.
  expect(
    read('.ci/node24')
      .match(/test\/\S+\.ts/g)
      .filter((path) => !existsSync(path)),
  ).toEqual([]);
});

test('no workflow uses a stored secret, or pastes an input into a shell', () => {
  for (const name of ['checks', 'release', 'deploy', 'roll-back']) {
    expect(read(`.github/workflows/${name}.yml`)).not.toMatch(/\bsecrets\b/);
    const scripts = Object.values(workflow(name).jobs).flatMap(({ steps = [] }) =>
      steps.map(({ run = '' }) => run),
    );
    expect(scripts.join('\n')).not.toContain('${{');
  }
});

test('azd deploys the packaged folder to the app that the template tags', () => {
  const { services, infra } = parse(read('azure.yaml'));
  const [[name, service]] = Object.entries(services);
  expect(read(`${infra.path}/modules/function-app.bicep`)).toContain(`'azd-service-name': '${name}'`);
  expect(read('scripts/package.js')).toContain(`?? '${service.dist}'`);
  expect(read('.github/workflows/deploy.yml')).toContain(`azd deploy ${name} `);
});

test('azd is new enough to leave alone the resource groups that it only attached to', () => {
  const [major, minor] = /^>= (\d+)\.(\d+)\./.exec(parse(read('azure.yaml')).requiredVersions.azd).slice(1);
  expect(major * 1000 + Number(minor)).toBeGreaterThanOrEqual(1025);
});

test('azd ships node_modules: it drops them for a remote build, and refuses a .funcignore that names them', () => {
  expect(parse(read('azure.yaml')).services.app.remoteBuild).toBe(false);
  expect(read('.funcignore')).not.toMatch(/^\/?node_modules\/?$/m);
});
