// `@azure/functions` copies every body of a batch, and parses and copies all its metadata, which takes longer than
// reading the events does. The worker's core API lets us see a batch before the library does.
import { createRequire } from 'node:module';

interface Request {
  inputData?: { data?: { collectionBytes?: { bytes?: Uint8Array[] | null } | null } | null }[] | null;
  triggerMetadata?: Partial<Record<string, unknown>> | null;
}

interface Core {
  getProgrammingModel(): {
    getInvocationModel(core: { request: Request }): { getArguments(): Promise<{ inputs: unknown[] }> };
  };
}

function dropUnread(metadata: NonNullable<Request['triggerMetadata']>): void {
  delete metadata.OffsetArray;
  delete metadata.PartitionKeyArray;
  delete metadata.PropertiesArray;
  // These two say all that is read of the system properties, in a tenth of the bytes.
  if (metadata.SequenceNumberArray && metadata.EnqueuedTimeUtcArray) delete metadata.SystemPropertiesArray;
}

/** Call it after a function has been registered, since the library only then hands its model to the worker. */
export function takeBatchesAsTheyCome(): void {
  const model = (createRequire(import.meta.url)('@azure/functions-core') as Core).getProgrammingModel();
  const modelOf = model.getInvocationModel.bind(model);
  model.getInvocationModel = (core) => {
    const { request } = core;
    const invocation = modelOf(core);
    const bodies = request.inputData?.[0]?.data?.collectionBytes?.bytes;
    if (!bodies) return invocation;
    request.inputData = [];
    dropUnread(request.triggerMetadata ?? {});
    const converted = invocation.getArguments.bind(invocation);
    invocation.getArguments = async () => ({ ...(await converted()), inputs: [bodies] });
    return invocation;
  };
}
