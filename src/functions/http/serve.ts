import { SettingError, StoreError, TipstreamError } from '../../domain/errors.js';
import {
  answer,
  badRequest,
  jsonAnswer,
  problemAnswer,
  type Answer,
} from '../../pipeline/query/api/answer.js';
import type { OnPart } from '../../pipeline/query/api/csv-answer.js';
import { openApiDocument } from '../../pipeline/query/api/openapi.js';
import { ParameterError, quoted } from '../../pipeline/query/question.js';
import { parseRequest } from '../../pipeline/query/api/requests.js';
import { EVENTS_PATH, ROUTES, type Route } from '../../pipeline/query/api/route-names.js';
import type { StatusReply } from '../../pipeline/query/api/status-reply.js';
import { readLeftOut } from '../../pipeline/status/left-out.js';
import { readStatus } from '../../pipeline/status/status.js';
import { readDisplay } from '../../pipeline/stored/conventions.js';
import { learnCalendar } from '../../pipeline/stored/results-pin.js';
import { cachedWindows } from '../../pipeline/query/cached-windows.js';
import type { Runtime } from '../runtime.js';
import { keepHeapTight } from '../heap.js';

export interface Services {
  runtime: () => Promise<Pick<Runtime, 'pipeline' | 'boundaries' | 'notes'>>;
  logError: (error: unknown) => void;
  onPart?: OnPart;
}

async function run(route: Route, query: URLSearchParams, { runtime, onPart }: Services): Promise<Answer> {
  switch (route) {
    case 'health':
      parseRequest(route, query);
      return jsonAnswer({ status: 'ok' });
    case 'openapi.json':
      parseRequest(route, query);
      return jsonAnswer(openApiDocument());
    case 'neighborhoods':
      parseRequest(route, query);
      return jsonAnswer(await (await runtime()).boundaries.geojson());
    case 'status': {
      const options = parseRequest<{ waiting?: number }>(route, query);
      const { pipeline, boundaries, notes } = await runtime();
      // Taken first, so that a status which says that the input has ended counts all of it.
      const { ended } = notes;
      await learnCalendar(pipeline);
      const status = await readStatus(pipeline, { ...options, boundaries: boundaries.description });
      const { zone, clock } = pipeline.windowing;
      const settings = {
        ...status.settings,
        tz: zone.label,
        windowZone: clock.label,
        cardPayments: [...pipeline.settings.cardPayments],
        ...(await readDisplay(pipeline)),
        boundariesFingerprint: boundaries.locator.fingerprint,
      };
      // A key names a cab, and the function key is given to whoever may see the dashboard.
      const oldest = status.waiting.oldest.map(({ side, pickupTime }) => ({ side, pickupTime }));
      const waiting = { ...status.waiting, oldest };
      const leftOut = await readLeftOut(pipeline, status.summary, ended);
      const input = { ...notes.toStatus(status.summary, leftOut), ended };
      return jsonAnswer({ ...status, waiting, settings, input, leftOut } satisfies StatusReply);
    }
    default: {
      const { pipeline } = await runtime();
      keepHeapTight(pipeline);
      await learnCalendar(pipeline);
      return answer({ ...cachedWindows(pipeline), label: pipeline.settings.label }, route, query, onPart);
    }
  }
}

function noSuchRoute(method: string, { pathname }: URL): Answer {
  const paths = ROUTES.map((route) => `/api/${route}`);
  const path = pathname.toLowerCase().replace(/\/$/, '');
  if (path === EVENTS_PATH) return problemAnswer(405, `${pathname} takes POST, not ${method}`);
  return paths.includes(path)
    ? problemAnswer(405, `${pathname} takes GET, not ${method}`)
    : problemAnswer(404, `There is no ${quoted(pathname)}. The routes are ${paths.join(', ')}.`);
}

/** Only our own errors are written for users; any other may hold what a caller should not see. */
export function problemOf(error: unknown): Answer {
  if (error instanceof StoreError) return problemAnswer(503, error.message);
  if (error instanceof SettingError) return problemAnswer(500, error.message, { setting: error.setting });
  if (error instanceof TipstreamError) return problemAnswer(500, error.message);
  return problemAnswer(500, "The request failed. The app's log has the cause.");
}

/** Answers a request to a route, or to none. Never throws: every fault becomes a problem. */
export async function serve(
  route: Route | undefined,
  { method, url }: { method: string; url: URL },
  services: Services,
): Promise<Answer> {
  if (!route) return noSuchRoute(method, url);
  try {
    return await run(route, url.searchParams, services);
  } catch (error) {
    if (error instanceof ParameterError) return badRequest(error);
    services.logError(error instanceof TipstreamError ? error.message : error);
    return problemOf(error);
  }
}
