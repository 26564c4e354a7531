import { build } from 'esbuild';
import { writeOutputs } from './write-outputs.js';

/** What stands in for the modules that would bring a large SDK, and go unused. */
const STAND_INS = {
  Telemetry: 'exports.AzuriteTelemetryClient = { TraceRequest() {} };',
  WinstonLoggerStrategy: '',
};

const leaveOut = {
  name: 'leave-out',
  setup({ onLoad }) {
    for (const [name, contents] of Object.entries(STAND_INS))
      onLoad({ filter: new RegExp(`azurite.dist.src.common.${name}\\.js$`) }, () => ({ contents }));
  },
};

/** Bundles Azurite for the tests and the benchmark. From its own modules it takes seconds to start. */
export async function buildAzurite() {
  const { outputFiles } = await build({
    entryPoints: ['scripts/azurite-server.cjs'],
    outfile: '.cache/azurite/server.cjs',
    bundle: true,
    keepNames: true,
    platform: 'node',
    target: 'node20',
    plugins: [leaveOut],
    write: false,
  });
  writeOutputs(outputFiles);
}
