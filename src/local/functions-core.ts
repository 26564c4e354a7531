// The part of `@azure/functions-core` that `@azure/functions` uses. The Node worker supplies that
// module at run time, and it is in no package; the local host supplies it in the same way.
import Module from 'node:module';

export interface Binding {
  name: string;
  type: string;
  direction: 'in' | 'out';
  [option: string]: unknown;
}

export interface FunctionMetadata {
  name: string;
  bindings: Record<string, Binding>;
  retryOptions?: {
    maxRetryCount: number;
    minimumInterval?: { seconds: number };
    maximumInterval?: { seconds: number };
  };
}

export interface Registered {
  metadata: FunctionMetadata;
  handler: unknown;
}

export interface InvocationRequest {
  inputData: { name: string; data: object }[];
  triggerMetadata?: Record<string, object>;
}

export interface InvocationResponse {
  returnValue?: {
    http?: { statusCode: string; headers: Record<string, string>; body?: { bytes?: Uint8Array } };
  };
}

export interface ProgrammingModel {
  getInvocationModel(core: {
    invocationId: string;
    metadata: FunctionMetadata;
    request: InvocationRequest;
    log: (level: string, category: string, message: string) => void;
  }): {
    getArguments(): Promise<{ context: unknown; inputs: unknown[] }>;
    invokeFunction(context: unknown, inputs: unknown[], handler: unknown): Promise<unknown>;
    getResponse(context: unknown, result: unknown): Promise<InvocationResponse>;
  };
}

export interface Registry {
  model?: ProgrammingModel;
  functions: Registered[];
  hooks: { name: string; callback: (context: object) => unknown }[];
}

const loader = Module as unknown as { _load: (request: string, ...rest: unknown[]) => unknown };

/** Loads a Functions app, and gives what it registered. An app registers once in a process. */
export async function register(load: () => Promise<unknown>): Promise<Registry> {
  const registry: Registry = { functions: [], hooks: [] };
  const disposable = { dispose: (): void => undefined };
  const core = {
    setProgrammingModel: (model: ProgrammingModel): void => void (registry.model = model),
    getProgrammingModel: (): ProgrammingModel | undefined => registry.model,
    registerFunction(metadata: FunctionMetadata, handler: unknown): object {
      registry.functions.push({ metadata, handler });
      return disposable;
    },
    registerHook(name: string, callback: (context: object) => unknown): object {
      registry.hooks.push({ name, callback });
      return disposable;
    },
  };
  const original = loader._load;
  loader._load = (request, ...rest) =>
    request === '@azure/functions-core' ? core : original.call(Module, request, ...rest);
  try {
    await load();
  } finally {
    loader._load = original;
  }
  return registry;
}
