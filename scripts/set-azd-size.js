// A hook of azd, which gives an environment its size before it is provisioned. It stops the deployment when
// it cannot tell a new environment from one that exists, since a wrong guess would stop the pipeline.
import { join } from 'node:path';
import { NEW_SIZE, writeSize } from './azd-size.js';

const name = process.env.AZURE_ENV_NAME;
try {
  for (const setting of await writeSize(join('.azure', name, '.env'), process.env))
    console.log(`Set ${setting}`);
} catch (error) {
  console.error(
    `Cannot tell whether Azure already has the environment "${name}": ${error.message}\n` +
      'Run `azd auth login`, and set AZURE_SUBSCRIPTION_ID with `azd env set`. Or set both PARTITION_COUNT and ' +
      `SHARD_COUNT: to ${NEW_SIZE} for a new environment, and otherwise to what it was deployed with.`,
  );
  process.exitCode = 1;
}
