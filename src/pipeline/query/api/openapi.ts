import { z } from 'zod';
import * as replies from './replies.js';
import { REQUESTS, KEY_PARAMETER } from './requests.js';
import { EVENTS_PATH, ROUTES, type Route } from './route-names.js';
import { statusReply } from './status-reply.js';

type Json = Record<string, unknown>;

const OPERATIONS: Record<Route, [summary: string, reply: z.ZodType]> = {
  stats: ['Statistics, by window and then by neighborhood, vendor or payment type', replies.statsReply],
  windows: ['The windows that have trips, and their states', replies.windowsReply],
  ranking: ['Neighborhoods, vendors or payment types over a range, best first', replies.rankingReply],
  profile: ['The hours of the week, over a range', replies.profileReply],
  routes: ['The commonest pickup and drop-off pairs', replies.routesReply],
  trips: ['The counted trips of a range', replies.tripsReply],
  unusual: ['What is far from usual, by closed window', replies.unusualReply],
  forecast: ['The rides to expect in the coming windows', replies.forecastReply],
  neighborhoods: ['The boundaries, as GeoJSON', replies.neighborhoodsReply],
  status: ['The accounting, watermarks, lag and warnings', statusReply],
  health: ['Liveness; asks no store', replies.healthReply],
  'openapi.json': ['This document', z.looseObject({ openapi: z.string() })],
};

/** Leaves out what zod adds to every time and whole number, which says no more than their types. */
function jsonSchemaOf(schema: z.ZodType): z.core.JSONSchema.JSONSchema {
  const json = z.toJSONSchema(schema, {
    override({ jsonSchema }) {
      if (jsonSchema.format === 'date-time') delete jsonSchema.pattern;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
    },
  });
  delete json.$schema;
  return json;
}

const idOf = (route: Route): string => route.replace('.json', '');
const named = (name: string): Json => ({ schema: { $ref: `#/components/schemas/${name}` } });
const header = (description: string): Json => ({ description, schema: { type: 'string' } });
const problem = (description: string): Json => ({
  description,
  content: { 'application/problem+json': named('problem') },
});

function operationOf(route: Route): Json {
  const [summary] = OPERATIONS[route];
  const request = REQUESTS[route];
  const parameters = Object.entries(request).map(([name, { description, ...schema }]) => ({
    name,
    in: 'query',
    description,
    schema,
  }));
  const open = route === 'health';
  return {
    operationId: idOf(route),
    summary,
    parameters,
    ...(open && { security: [] }),
    responses: {
      200: {
        description: summary,
        headers: {
          ETag: header('Send it as If-None-Match to get a 304 while nothing has changed.'),
          'X-Data-Label': header('Present when the data needs a word, such as `synthetic`. Percent-encoded.'),
          ...(route === 'trips' && { 'X-Pruned-Before': header('`prunedBefore`, when it is not null.') }),
          ...(/^(forecast|unusual)$/.test(route) && {
            'X-Note': header('Of a CSV: `note`, when it is not null.'),
          }),
          ...('cursor' in request && {
            Link: header('The next page, as `rel="next"`, if there is one.'),
          }),
        },
        content: {
          'application/json': named(idOf(route)),
          ...('format' in request && { 'text/csv': { schema: { type: 'string' } } }),
        },
      },
      304: { description: 'Not changed.' },
      400: problem('A wrong or unknown parameter, which `parameter` names.'),
      ...(!open && {
        401: { description: 'The key is missing or wrong.' },
        500: problem('A wrong setting, or stored data that cannot be read.'),
        503: problem('A store did not answer.'),
      }),
    },
  };
}

const POST_EVENTS: Json = {
  operationId: 'events',
  summary: 'Store the records of a body',
  security: [{ eventsKey: [] }],
  requestBody: {
    description: 'Up to 8 MiB of JSON or CSV, which may be in gzip or in an envelope.',
    content: { 'application/json': {}, 'application/x-ndjson': {}, 'text/csv': {}, 'application/gzip': {} },
  },
  responses: {
    200: {
      description: 'Every record is stored, or is a dead letter.',
      content: { 'application/json': named('events') },
    },
    401: problem('The key is missing or wrong.'),
    403: problem('The app takes no posts.'),
    413: problem('The body is too long, and none of it was stored.'),
    500: problem('A wrong setting, or stored data that cannot be read.'),
    503: problem('A store did not answer. Post the body again.'),
  },
};

/** OpenAPI 3.1, from the tables that check requests and the schemas that give replies their types. */
export const openApiDocument = (): Json => ({
  openapi: '3.1.0',
  info: {
    title: 'tipstream',
    version: '1',
    description: 'Tip per mile or km by neighborhood, from taxi rides and fares.',
  },
  servers: [{ url: '/' }],
  security: [{ keyHeader: [] }, { keyParameter: [] }],
  paths: {
    ...Object.fromEntries(ROUTES.map((route) => [`/api/${route}`, { get: operationOf(route) }])),
    [EVENTS_PATH]: { post: POST_EVENTS },
  },
  components: {
    securitySchemes: {
      eventsKey: { type: 'http', scheme: 'bearer', description: 'The setting EVENTS_KEY.' },
      keyHeader: { type: 'apiKey', in: 'header', name: 'x-functions-key' },
      keyParameter: { type: 'apiKey', in: 'query', name: KEY_PARAMETER },
    },
    schemas: {
      ...Object.fromEntries(ROUTES.map((route) => [idOf(route), jsonSchemaOf(OPERATIONS[route][1])])),
      events: jsonSchemaOf(replies.eventsReply),
      problem: jsonSchemaOf(replies.problemReply),
    },
  },
});
