import { distanceIn } from '../../../domain/totals/metric.js';
import type { Units } from '../../../domain/trip/conventions.js';
import { TRIP_CSV } from '../../../pipeline/query/api/csv.js';
import type { TripRow } from '../../../pipeline/query/trips/trip-schemas.js';
import { say } from '../terminal.js';
import { printRows, type Batches, type Format, type TableColumn } from './rows.js';
import { figure, left, right } from './table.js';

const tableIn = (units: Units): TableColumn<TripRow>[] => [
  [left('Pickup time'), (row) => row.pickupTime],
  [left('Pickup'), (row) => row.pickup],
  [left('Drop-off'), (row) => row.dropoff],
  // A distance is kept to a hundredth of a mile, which is too coarse for a hundredth of a kilometer.
  [
    right(units === 'km' ? 'Km' : 'Miles'),
    (row) => figure(distanceIn(row.miles, units), units === 'km' ? 1 : 2),
  ],
  [right('Seconds'), (row) => figure(row.seconds)],
  [right('Passengers'), (row) => figure(row.passengers)],
  [left('Vendor'), (row) => row.vendor ?? '-'],
  [left('Payment'), (row) => row.payment ?? '-'],
  [right('Fare'), (row) => figure(row.fare, 2)],
  [right('Tip'), (row) => figure(row.tip, 2)],
  [right('Tolls'), (row) => figure(row.tolls, 2)],
  [right('Total'), (row) => figure(row.total, 2)],
];

const SPARE = ['Vendor', 'Passengers', 'Tolls', 'Total', 'Seconds', 'Drop-off', 'Payment'];

export async function printTrips(
  format: Format,
  batches: Batches<TripRow>,
  units: Units,
  sort = '',
): Promise<void> {
  const table = tableIn(units);
  const spare = SPARE.filter((title) => title.replace('-', '').toLowerCase() !== sort.toLowerCase()).flatMap(
    (title) => table.filter(([heading]) => heading.title === title),
  );
  if ((await printRows(format, { csv: TRIP_CSV, table, spare }, batches)) === 0) say('No trips match.');
}
