import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { messageOf } from '../domain/errors.js';
import type { Side } from '../domain/trip/records.js';
import { bindingData, json, type WireEvent } from './binding-data.js';
import {
  register,
  type Binding,
  type InvocationRequest,
  type InvocationResponse,
  type Registered,
  type Registry,
} from './functions-core.js';
import { matchRoute } from './routes.js';

/** Events of one partition, as a hub holds them. */
export interface WireBatch {
  side: Side;
  partition: string;
  events: readonly WireEvent[];
}

export interface HttpCall {
  method: string;
  url: string;
  headers: Record<string, string>;
  body?: { bytes: Uint8Array };
}

export interface HttpReply {
  status: number;
  headers: Record<string, string>;
  body: Uint8Array;
}

const CONNECTIONS: Record<Side, string> = { ride: 'RIDE_EVENT_HUB', fare: 'FARE_EVENT_HUB' };

const triggerOf = ({ metadata }: Registered): Binding =>
  Object.values(metadata.bindings).find(({ type }) => type.endsWith('Trigger')) as Binding;

/** Calls an app's registered functions as the Functions host would. It checks no function key, so serve it on 127.0.0.1 only. */
export class LocalHost {
  constructor(
    private readonly registry: Registry,
    private readonly warn: (message: string) => void,
  ) {}

  get functions(): readonly Registered[] {
    return this.registry.functions;
  }

  get timers(): { name: string; schedule: string }[] {
    return this.ofType('timerTrigger').map((each) => ({
      name: each.metadata.name,
      schedule: String(triggerOf(each).schedule),
    }));
  }

  async runHooks(name: 'appStart' | 'appTerminate'): Promise<void> {
    for (const hook of this.registry.hooks)
      if (hook.name === name) await hook.callback({ hookData: {}, appHookData: {} });
  }

  /** Hands a batch to its trigger, again and again as the retry policy says. Rejects once `signal` aborts. */
  async deliver({ side, partition, events }: WireBatch, signal?: AbortSignal): Promise<void> {
    const trigger = this.ofType('eventHubTrigger').find(
      (each) => triggerOf(each).connection === CONNECTIONS[side],
    );
    if (!trigger) throw new Error(`no function reads ${CONNECTIONS[side]}`);
    const metadata = bindingData(triggerOf(trigger), partition, events);
    const { maxRetryCount = 0, minimumInterval, maximumInterval } = trigger.metadata.retryOptions ?? {};
    for (let retries = 0; ; retries++) {
      signal?.throwIfAborted();
      try {
        await this.invoke(trigger, { collectionBytes: { bytes: events.map(({ body }) => body) } }, metadata);
        return;
      } catch (error) {
        if (retries === maxRetryCount || signal?.aborted) throw error;
        this.warn(`A batch of ${side}s failed, and will be delivered again: ${messageOf(error)}`);
        const seconds = Math.min(
          (minimumInterval?.seconds ?? 1) * 2 ** retries,
          maximumInterval?.seconds ?? 1,
        );
        await setTimeout(seconds * 1000, undefined, { signal });
      }
    }
  }

  async fire(timer: string): Promise<void> {
    const found = this.ofType('timerTrigger').find(({ metadata }) => metadata.name === timer);
    if (!found) throw new Error(`there is no timer ${timer}`);
    await this.invoke(
      found,
      json({ Schedule: { AdjustForDST: true }, ScheduleStatus: null, IsPastDue: false }),
    );
  }

  /** The reply of the first function whose route and methods match, if there is one. */
  async request(call: HttpCall): Promise<HttpReply | undefined> {
    const { pathname } = new URL(call.url);
    for (const each of this.ofType('httpTrigger')) {
      const { route, methods } = triggerOf(each);
      const params = (methods as string[]).includes(call.method)
        ? matchRoute(String(route), pathname)
        : undefined;
      if (!params) continue;
      const reply = (await this.invoke(each, { http: { ...call, params } })).returnValue?.http;
      return {
        status: Number(reply?.statusCode),
        headers: reply?.headers ?? {},
        body: reply?.body?.bytes ?? new Uint8Array(0),
      };
    }
    return undefined;
  }

  private ofType(type: string): Registered[] {
    return this.functions.filter((each) => triggerOf(each).type === type);
  }

  private async invoke(
    called: Registered,
    data: object,
    triggerMetadata?: InvocationRequest['triggerMetadata'],
  ): Promise<InvocationResponse> {
    if (!this.registry.model) throw new Error('the app set no programming model');
    const invocation = this.registry.model.getInvocationModel({
      invocationId: randomUUID(),
      metadata: called.metadata,
      request: { inputData: [{ name: triggerOf(called).name, data }], triggerMetadata },
      log: (level, _category, message) => {
        if (['warning', 'error', 'critical'].includes(level)) this.warn(message);
      },
    });
    const { context, inputs } = await invocation.getArguments();
    return invocation.getResponse(context, await invocation.invokeFunction(context, inputs, called.handler));
  }
}

/** Loads an app and runs its start hooks. */
export async function loadFunctions(
  load: () => Promise<unknown>,
  warn: (message: string) => void = console.warn,
): Promise<LocalHost> {
  const host = new LocalHost(await register(load), warn);
  await host.runHooks('appStart');
  return host;
}
