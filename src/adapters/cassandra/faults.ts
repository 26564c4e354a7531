import { messageOf } from '../../domain/errors.js';

/** The error codes of Cassandra's protocol. */
const CODES = { badCredentials: 0x0100, overloaded: 0x1001, unauthorized: 0x2100, invalid: 0x2200 };

/** These may pass: a server error, too few replicas, a node that is starting, and three kinds of timeout. */
const PASSING_CODES: unknown[] = [0x0000, 0x1000, 0x1002, 0x1100, 0x1200, 0x1700];

interface Fault {
  name?: string;
  code?: number | string;
  isSocketError?: boolean;
  innerErrors?: Record<string, unknown>;
}

/** When no host could serve a call, the driver wraps the error of each. This is the first host's. */
function innermost(error: unknown): Fault {
  const [inner] = Object.values((error as Fault).innerErrors ?? {});
  return inner instanceof Error ? innermost(inner) : (error as Fault);
}

/** For an overloaded error, the wait that Cosmos DB asks for, or 0 when the server names none. */
export function askedWaitMs(error: unknown): number | undefined {
  const fault = innermost(error);
  if (fault.code !== CODES.overloaded) return undefined;
  return Number(/RetryAfterMs=(\d+)/i.exec(messageOf(fault))?.[1] ?? 0);
}

/** No host can be reached, or the one that was asked has gone silent. */
export function isOutage(error: unknown): boolean {
  const { name } = error as Fault;
  if (name === 'OperationTimedOutError') return true;
  const inner = innermost(error);
  return (
    name === 'NoHostAvailableError' && !['ResponseError', 'BusyConnectionError'].includes(inner.name ?? '')
  );
}

export function isTransient(error: unknown): boolean {
  const { name, code, isSocketError } = innermost(error);
  return isSocketError === true || name === 'BusyConnectionError' || PASSING_CODES.includes(code);
}

/** A statement named a keyspace, table or column that is not there. */
export const isSchemaFault = (error: unknown): boolean =>
  innermost(error).code === CODES.invalid &&
  /does not exist|doesn't exist|unconfigured table|undefined column/i.test(messageOf(innermost(error)));

/** What went wrong and, where that can be told, the setting to look at. */
export function explain(error: unknown): string {
  const fault = innermost(error);
  const text = messageOf(fault).split('\n')[0].replace(/\.$/, '');
  if (fault.name === 'AuthenticationError' || fault.code === CODES.badCredentials) {
    return 'it refused the sign-in. Check CASSANDRA_USERNAME and CASSANDRA_PASSWORD';
  }
  if (fault.code === 'ECONNREFUSED') return 'the connection was refused. Is it running?';
  if (fault.code === CODES.overloaded) return `it stayed overloaded. On Cosmos DB, raise the throughput`;
  if (fault.code === CODES.unauthorized) return `${text}. Grant that to the user`;
  if (fault.code === CODES.invalid && /consistency/i.test(text)) {
    return `${text}. On Cosmos DB, set the account's default consistency to Strong`;
  }
  if (/localDataCenter/.test(text)) return text.replace('localDataCenter', 'CASSANDRA_DATACENTER');
  if (/could be resolved/.test(text)) return 'there is no such host. Check CASSANDRA_CONTACT_POINTS';
  if (/certificate|TLS|SSL/i.test(text)) return `${text}. Check CASSANDRA_TLS and the host's name`;
  return text;
}
