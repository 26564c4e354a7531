import { ROUTE_COLUMNS } from '../../../pipeline/query/api/csv.js';
import type { RoutesReply } from '../../../pipeline/query/api/replies.js';
import type { Question } from '../../../pipeline/query/question.js';
import { counted, print, say } from '../terminal.js';
import { caption, NO_TRIPS, sayIfOpenLeftOut } from './columns.js';
import { printRows, type Format } from './rows.js';
import { figure, left, right, type TableColumn } from './table.js';

export async function printRoutes(format: Format, reply: RoutesReply, question: Question): Promise<void> {
  if (format === 'table' && reply.rows.length > 0) {
    await print(caption('Commonest routes', reply, question));
  }
  const table: TableColumn<RoutesReply['rows'][number]>[] = [
    left('Pickup', (row) => row.pickup),
    left('Drop-off', (row) => row.dropoff),
    right('Rides', (row) => figure(row.rides)),
  ];
  const count = await printRows(format, { csv: ROUTE_COLUMNS, table }, [reply]);
  if (count === 0) say(NO_TRIPS);
  if (count < reply.pairs) say(`These are the first ${figure(count)} of ${counted(reply.pairs, 'pair')}.`);
  if (!reply.exact) say('Some windows had too many pairs to store, so the rarest are undercounted.');
  sayIfOpenLeftOut(reply);
}
