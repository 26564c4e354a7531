// In a transaction an entity takes a quarter of the processor time that its own call would.
import type { TableClient, TransactionAction } from '@azure/data-tables';
import pMap from 'p-map';
import { statusOf, type Call } from './caller.js';
import type { CallOptions } from '../deadline.js';

/** A transaction takes 100 entities of one partition, and 4 MiB after base64. */
const MOST_ENTITIES = 100;
const MOST_BYTES = 2_800_000;
const AT_ONCE = { concurrency: 8 };

/** One entity's part in a transaction, and the call that does the same by itself. */
export interface Step {
  action: TransactionAction;
  bytes: number;
  alone(): Promise<unknown>;
}

function transactionsOf(steps: readonly Step[]): Step[][] {
  const transactions: Step[][] = [];
  const filling = new Map<string, { steps: Step[]; bytes: number }>();
  for (const step of steps) {
    const { partitionKey } = step.action[1];
    let last = filling.get(partitionKey);
    if (!last || last.steps.length === MOST_ENTITIES || last.bytes + step.bytes > MOST_BYTES) {
      filling.set(partitionKey, (last = { steps: [], bytes: 0 }));
      transactions.push(last.steps);
    }
    last.steps.push(step);
    last.bytes += step.bytes;
  }
  return transactions;
}

/**
 * A transaction is refused for a missing table or entity, or for one that it names twice. Its steps are then taken
 * alone, and each sees to its own fault.
 */
export async function transact(call: Call<TableClient>, verb: string, steps: readonly Step[]): Promise<void> {
  async function take(together: Step[]): Promise<void> {
    const actions = together.map(({ action }) => action);
    const submit = (table: TableClient, options: CallOptions): Promise<boolean> =>
      table.submitTransaction(actions, options).then(
        ({ subResponses }) => subResponses.filter(({ status }) => status < 300).length === actions.length,
        (error: unknown) => {
          if (statusOf(error) === 400 || statusOf(error) === 404) return false;
          throw error;
        },
      );
    if (actions.length === 1 || !(await call(verb, submit)))
      await pMap(together, (step) => step.alone(), AT_ONCE);
  }
  await pMap(transactionsOf(steps), take, AT_ONCE);
}
