// What other systems wrap around a record.
import { isObject, type JsonObject } from './json.js';

/** A row of a database as it was before a change and after it. Either may be missing. */
export interface Change {
  before: JsonObject | undefined;
  after: JsonObject | undefined;
  revision: string | undefined;
}

/** An envelope holds another body, as bytes, text or a JSON value, or else a change. */
export type Opened = { body: unknown } | { change: Change };

const fromBase64 = (value: unknown): unknown =>
  typeof value === 'string' ? Buffer.from(value, 'base64') : value;

const objectOf = (value: unknown): JsonObject | undefined => (isObject(value) ? value : undefined);

function changeOf({ before, after, source }: JsonObject): Change {
  const time = objectOf(source)?.ts_ms;
  const revision = typeof time === 'number' || typeof time === 'string' ? String(time) : undefined;
  return { before: objectOf(before), after: objectOf(after), revision };
}

/** Undefined for an object that is no envelope, and so is a record itself. */
export function openEnvelope(value: JsonObject): Opened | undefined {
  // A CloudEvent, and then an event of Event Grid.
  if ('specversion' in value && 'data_base64' in value) return { body: fromBase64(value.data_base64) };
  if ('data' in value && ('specversion' in value || 'eventType' in value)) return { body: value.data };
  // IoT Hub's routed JSON.
  if ('Body' in value && ('SystemProperties' in value || 'EnqueuedTimeUtc' in value))
    return { body: fromBase64(value.Body) };
  // Kafka Connect's schema, and then Debezium.
  if ('schema' in value && 'payload' in value) return { body: value.payload };
  if ('op' in value && ('after' in value || 'before' in value)) return { change: changeOf(value) };
  return undefined;
}
