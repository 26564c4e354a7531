import { app, type HttpHandler } from '@azure/functions';
import { EVENTS_PATH, ROUTES, type Route } from '../pipeline/query/api/route-names.js';

/** The API's code is loaded by the first request, so that a trigger's cold start does not pay for it. */
const handlerOf =
  (route: Route | undefined): HttpHandler =>
  async (request, context) =>
    (await import('./http/handle.js')).handle(route, request, context);

for (const route of ROUTES) {
  app.http(`api-${route.replace('.json', '')}`, {
    route: `api/${route}`,
    methods: ['GET', 'HEAD'],
    authLevel: route === 'health' ? 'anonymous' : 'function',
    handler: handlerOf(route),
  });
}

// The dashboard's key is a host key, which opens every function. So this one checks a key of its own instead.
app.http('api-events', {
  route: EVENTS_PATH.slice(1),
  methods: ['POST'],
  authLevel: 'anonymous',
  handler: async (request, context) => (await import('./http/post-events.js')).postEvents(request, context),
});

// The host takes the first route that matches, so this one comes last, by name and by registration.
app.http('api-zz-unknown', {
  route: 'api/{*rest}',
  methods: ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'],
  authLevel: 'function',
  handler: handlerOf(undefined),
});
