/** Each is served under `/api/`. */
export const ROUTES = [
  'stats',
  'windows',
  'ranking',
  'profile',
  'routes',
  'trips',
  'unusual',
  'forecast',
  'neighborhoods',
  'status',
  'health',
  'openapi.json',
] as const;

export type Route = (typeof ROUTES)[number];

/** The one route that takes records, by POST. */
export const EVENTS_PATH = '/api/events';
