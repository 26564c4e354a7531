import { routeEnds } from '../../../../domain/totals/totals.js';
import { answerWindowsOf } from '../../../../pipeline/query/answer-windows.js';
import { placesOf } from '../../../../pipeline/query/groups/names.js';
import type { Question } from '../../../../pipeline/query/question.js';
import { lastOf, spanOf } from '../../../../pipeline/query/range.js';
import { filtered } from '../../../../pipeline/query/week-filter.js';
import type { WindowSource, WindowView } from '../../../../pipeline/query/window-source.js';
import { counted } from '../../../shared/terminal.js';

/** The flags of `replay` that narrow a report. */
export type Scope = Pick<
  Question,
  'from' | 'to' | 'last' | 'days' | 'hours' | 'neighborhood' | 'vendor' | 'payment' | 'window'
>;

/** A sentence for the report's reader, or undefined when it holds every trip. */
export function scopeWords(scope: Scope): string | undefined {
  const { from, to, last, days, hours, neighborhood, vendor, payment } = scope;
  const any = new Intl.ListFormat('en-US', { type: 'disjunction' });
  const limits = [
    neighborhood && `in ${any.format(neighborhood)}`,
    from !== undefined && `from ${from} on`,
    to !== undefined && `before ${to}`,
    days !== undefined && `on ${days}`,
    hours !== undefined && `in the hours ${hours}`,
    last !== undefined && `in the newest ${Number(last) ? counted(Number(last), 'window') : last}`,
    vendor && `with the vendor ${any.format(vendor)}`,
    payment && `with the payment type ${any.format(payment)}`,
  ].filter(Boolean);
  return limits.length > 0 ? `This report holds only the trips that began ${limits.join(', ')}.` : undefined;
}

function pickedUpIn(places: ReadonlySet<number>, view: WindowView): WindowView {
  const pickups = new Map([...view.pickups].filter(([place]) => places.has(place)));
  const routes = [...(view.details?.routes ?? [])].filter(([route]) => places.has(routeEnds(route)[0]));
  return {
    ...view,
    trips: [...pickups.values()].reduce((sum, { rides }) => sum + rides, 0),
    pickups,
    details: view.details && { ...view.details, routes: new Map(routes) },
  };
}

/** The source, with only the trips in scope. A report is passed around, so the others must not be in its file. */
export async function narrowed(whole: WindowSource, scope: Scope): Promise<WindowSource> {
  const source = filtered(whole, scope);
  const named = (scope.from ?? scope.to ?? scope.last) !== undefined;
  const windows = answerWindowsOf(
    lastOf(scope.last).windows ? { window: scope.window } : {},
    source.windowing,
  );
  const kept = named ? await spanOf(source, scope, windows) : undefined;
  const places = placesOf(scope.neighborhood, source.names);
  // The fold has left other vendors and payment types out of the totals, but not out of a window's count of trips.
  const wanted = (places ?? scope.vendor ?? scope.payment) && new Set(places ?? source.names.keys());
  return {
    windowing: source.windowing,
    names: source.names,
    horizon: () => source.horizon(),
    list({ start, end }, limit, from) {
      const span = { start: Math.max(start, kept?.start ?? start), end: Math.min(end, kept?.end ?? end) };
      return source.list(span, limit, from);
    },
    async read(entries, withDetails) {
      const views = await source.read(entries, withDetails);
      return wanted ? views.map((view) => pickedUpIn(wanted, view)) : views;
    },
  };
}
