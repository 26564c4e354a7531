// Loads the app in the working folder as the Functions Node worker would, and calls it on request.
// It shares no code with the app or its local host, and runs where only the package's modules can be found.
import { readFileSync } from 'node:fs';
import Module from 'node:module';
import { pathToFileURL } from 'node:url';

const functions = [];
const hooks = [];
let model;
const core = {
  setProgrammingModel: (given) => (model = given),
  getProgrammingModel: () => model,
  registerFunction: (metadata, handler) => functions.push({ metadata, handler }),
  registerHook: (name, hook) => hooks.push({ name, hook }),
};
Module.prototype.require = new Proxy(Module.prototype.require, {
  apply: (require, self, args) =>
    args[0] === '@azure/functions-core' ? core : Reflect.apply(require, self, args),
});

async function runHooks(wanted) {
  for (const { name, hook } of hooks) if (name === wanted) await hook({ hookData: {}, appHookData: {} });
}

async function invoke({ name, data, triggerMetadata }) {
  const { metadata, handler } = functions.find((each) => each.metadata.name === name);
  const [input] = Object.entries(metadata.bindings).find(([, { direction }]) => direction === 'in');
  const request = { inputData: [{ name: input, data }], triggerMetadata, retryContext: null };
  const invocation = model.getInvocationModel({ invocationId: name, metadata, request, log: console.error });
  const { context, inputs } = await invocation.getArguments();
  return invocation.getResponse(context, await invocation.invokeFunction(context, inputs, handler));
}

await import(pathToFileURL(JSON.parse(readFileSync('package.json', 'utf8')).main));
await runHooks('appStart');
process.on('message', (call) =>
  invoke(call).then(
    (response) => process.send({ response }),
    (error) => process.send({ error: error.stack }),
  ),
);
process.on('disconnect', () => runHooks('appTerminate').then(() => process.exit()));
process.send({ functions: functions.map(({ metadata }) => JSON.parse(JSON.stringify(metadata))) });
