import { routeEnds, type Routes } from '../../domain/totals/totals.js';
import type { RoutesReply } from './api/replies.js';
import { grouped } from './groups/grouped.js';
import { placesOf } from './groups/names.js';
import { ROUTE_ROWS, type Question } from './question.js';
import { spanOf } from './range.js';
import { readWindows } from './scan.js';
import { listRange } from './sum-range.js';
import { filtered } from './week-filter.js';
import { limitsOf, type WindowSource } from './window-source.js';

/** Pickup and drop-off pairs of closed windows, most rides first. `by` is the end that `neighborhood` filters. */
export async function commonestRoutes(whole: WindowSource, question: Question): Promise<RoutesReply> {
  const { limit = ROUTE_ROWS.usual, minRides = 1 } = question;
  const source = filtered(grouped(whole, question), question);
  const places = placesOf(question.neighborhood, source.names);
  const wanted = places && new Set(places);
  const end = question.by === 'dropoff' ? 1 : 0;
  const sum: Routes = new Map();
  let exact = true;
  const span = await spanOf(source, question);
  const most = limitsOf(source).windows;
  const { entries, coverage } = await listRange(source, span, { closedOnly: true, most });
  for await (const views of readWindows(source, entries, true)) {
    for (const { details } of views) {
      if (details?.routesCut) exact = false;
      details?.routes.forEach((rides, route) => {
        if (!wanted || wanted.has(routeEnds(route)[end])) sum.set(route, (sum.get(route) ?? 0) + rides);
      });
    }
  }
  // Places are numbered in the order of their names, so routes are too.
  const pairs = [...sum].filter(([, rides]) => rides >= minRides).sort((a, b) => b[1] - a[1] || a[0] - b[0]);
  const rows = pairs.slice(0, limit).map(([route, rides]) => {
    const [pickup, dropoff] = routeEnds(route);
    return { pickup: source.names[pickup], dropoff: source.names[dropoff], rides };
  });
  return { rows, pairs: pairs.length, exact, ...coverage };
}
