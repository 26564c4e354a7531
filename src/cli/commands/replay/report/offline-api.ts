// Runs in the browser: answers the dashboard's requests from a report's data, with the API's own code.
import './no-eval.js';
import { gunzipSync } from 'fflate';
import { TimeZone } from '../../../../domain/time/time-zone.js';
import { decodeDetails, decodePickups } from '../../../../domain/totals/window-codec.js';
import { Windowing } from '../../../../domain/time/windowing.js';
import {
  answer,
  badRequest,
  jsonAnswer,
  type Answer,
  type QuestionRoute,
} from '../../../../pipeline/query/api/answer.js';
import { unpackText } from '../../../../pipeline/query/api/csv-answer.js';
import { ParameterError } from '../../../../pipeline/query/question.js';
import { answerTrips } from '../../../../pipeline/query/trips/answer-trips.js';
import type { TripSource } from '../../../../pipeline/query/trips/trip-source.js';
import type { WindowEntry, WindowSource } from '../../../../pipeline/query/window-source.js';
import { decodeContents, type PackedWindow, type ReportContents } from './contents.js';
import { noTrips } from './no-trips.js';

const NAME = 'A window of this report';

type Entry = PackedWindow & WindowEntry;

function sourceOf({ head: { status, names }, windows }: ReportContents): WindowSource {
  const entries = windows.map((window): Entry => ({
    ...window,
    state: 'closed',
    revision: 1,
    pending: false,
  }));
  const zone = TimeZone.named(status.settings.tz);
  if (!zone) throw new Error(`This browser does not know the time zone ${status.settings.tz}.`);
  return {
    windowing: new Windowing(status.settings.windowSeconds, zone),
    names,
    keptFindings: new Map(),
    list(span, limit, from) {
      const within = entries.filter(({ start, end }) => start >= span.start && end <= span.end);
      return Promise.resolve(from === 'oldest' ? within.slice(0, limit) : within.reverse().slice(0, limit));
    },
    read: (listed, withDetails) =>
      Promise.resolve(
        (listed as Entry[]).map((entry) => ({
          ...entry,
          updatedAtMs: Date.parse(status.now),
          pickups: decodePickups(entry.totals, NAME).pickups,
          details: withDetails ? decodeDetails(entry.details, NAME) : undefined,
        })),
      ),
    horizon: () => Promise.resolve({ passed: Infinity, highestClock: undefined }),
  };
}

async function tripsAnswer(
  { head, trips: set }: ReportContents,
  windows: WindowSource,
  query: URLSearchParams,
): Promise<Answer> {
  if (!set) return noTrips(query, head.status.input.local?.arguments);
  const trips: TripSource = {
    runs: (span) => [{ ...span, sets: () => [set] }],
    prunedBefore: () => Promise.resolve(undefined),
  };
  return answerTrips({ windows, trips }, query).catch((error: unknown) => {
    if (error instanceof ParameterError) return badRequest(error);
    throw error;
  });
}

function unpack(base64: string): ReportContents {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return decodeContents(gunzipSync(bytes));
}

/** Stands in for `fetch`. The data is unpacked by the first request, so that the page can show a fault in it. */
export function openReport(base64: string): (path: string) => Promise<Response> {
  let contents: ReportContents | undefined;
  let source: WindowSource | undefined;

  async function answerTo({ pathname, searchParams }: URL): Promise<Answer> {
    const route = pathname.replace('/api/', '');
    contents ??= unpack(base64);
    if (route === 'status' || route === 'neighborhoods') return jsonAnswer(contents.head[route]);
    source ??= sourceOf(contents);
    if (route === 'trips') return tripsAnswer(contents, source, searchParams);
    return answer(source, route as QuestionRoute, searchParams);
  }

  return async (path) => {
    const { status, contentType, body, rest = [], next } = await answerTo(new URL(path, 'file:///'));
    const link = next ? { link: `<?cursor=${next}>; rel="next"` } : undefined;
    return new Response(new Blob([body, ...rest.map(unpackText)]), {
      status,
      headers: { 'content-type': contentType, ...link },
    });
  };
}
