import { distanceIn } from '../../../domain/totals/metric.js';
import type { Units } from '../../../domain/trip/conventions.js';
import { TRIP_CSV } from '../../../pipeline/query/api/csv.js';
import type { Page } from '../../../pipeline/query/api/questions.js';
import type { TripRow } from '../../../pipeline/query/api/replies.js';
import type { Question } from '../../../pipeline/query/question.js';
import { say } from '../terminal.js';
import { NO_TRIPS } from './columns.js';
import { printRows, type Format, type Looks } from './rows.js';
import { figure, left, right, type TableColumn } from './table.js';

const tableIn = (units: Units): TableColumn<TripRow>[] => [
  left('Pickup time', (row) => row.pickupTime),
  left('Pickup', (row) => row.pickup),
  left('Drop-off', (row) => row.dropoff),
  // A distance is kept to a hundredth of a mile, which is too coarse for a hundredth of a kilometer.
  right(units === 'km' ? 'Km' : 'Miles', ({ miles }) =>
    figure(distanceIn(miles, units), units === 'km' ? 1 : 2),
  ),
  right('Seconds', (row) => figure(row.seconds)),
  right('Passengers', (row) => figure(row.passengers)),
  left('Vendor', (row) => row.vendor ?? '-'),
  left('Payment', (row) => row.payment ?? '-'),
  right('Fare', (row) => figure(row.fare, 2)),
  right('Tip', (row) => figure(row.tip, 2)),
  right('Tolls', (row) => figure(row.tolls, 2)),
  right('Total', (row) => figure(row.total, 2)),
];

const SPARE = ['Vendor', 'Passengers', 'Tolls', 'Total', 'Seconds', 'Drop-off', 'Payment'];

export async function printTrips(
  format: Format,
  pages: AsyncIterable<Page<TripRow>>,
  { sort = '' }: Question,
  { units }: Looks,
): Promise<void> {
  const spare = SPARE.filter((title) => title.replace('-', '').toLowerCase() !== sort.toLowerCase());
  if ((await printRows(format, { csv: TRIP_CSV, table: tableIn(units), spare }, pages)) === 0) say(NO_TRIPS);
}
