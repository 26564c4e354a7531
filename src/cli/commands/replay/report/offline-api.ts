// Runs in the browser: answers the dashboard's requests from a report's data, with the API's own code.
import { gunzipSync, strToU8 } from 'fflate';
import { shellLine } from '../../../../domain/shell.js';
import { TimeZone } from '../../../../domain/time/time-zone.js';
import { Windowing } from '../../../../domain/time/windowing.js';
import { decodeDetails, decodePickups } from '../../../../domain/totals/window-codec.js';
import { problemAnswer, answer, jsonAnswer, type Answer } from '../../../../pipeline/query/api/answer.js';
import { unpackText } from '../../../../pipeline/query/api/csv-answer.js';
import type { Kind } from '../../../../pipeline/query/api/questions.js';
import { NoTripsError } from '../../../../pipeline/query/trips/trip-source.js';
import type { WindowEntry, WindowSource } from '../../../../pipeline/query/window-source.js';
import { decodeContents, type PackedWindow, type ReportContents } from './contents.js';

const NAME = 'A window of this report';

type Entry = PackedWindow & WindowEntry;

const CLOSED = { state: 'closed', revision: 1, pending: false } as const;

function sourceOf({ head: { status, names }, windows, trips }: ReportContents): WindowSource {
  const entries = windows.map((window): Entry => ({ ...window, ...CLOSED }));
  const zone = TimeZone.named(status.settings.tz);
  if (!zone) throw new Error(`This browser does not know the time zone ${status.settings.tz}.`);
  return {
    windowing: new Windowing(status.settings.windowSeconds, zone),
    names,
    keptFindings: new Map(),
    trips: trips && {
      cardPayments: status.settings.cardPayments,
      runs: (span) => [{ ...span, sets: () => [trips] }],
      prunedBefore: () => Promise.resolve(undefined),
    },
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

/** Of the parameters that the page asks with, those that `replay` needs. */
const FLAGS = ['from', 'to', 'days', 'hours', 'neighborhood', 'vendor', 'payment', 'by', 'sort', 'order'];

/** A report is passed around, so it holds single trips only on request. Asked for some, it gives the command that lists them. */
function noTrips(kind: string, query: URLSearchParams, input: readonly string[] = []): Answer {
  const flags = FLAGS.flatMap((name) => query.getAll(name).flatMap((value) => [`--${name}`, value]));
  const command = shellLine(['tipstream', 'replay', ...input, `--${kind}`, ...flags]);
  return problemAnswer(
    404,
    `This report holds totals, not single trips; one made with \`--with-trips\` has them. ${kind === 'trips' ? 'To list them' : 'For this answer'}, run this in the folder of the files: \`${command}\``,
  );
}

/** Stands in for `fetch`. The data is unpacked by the first request, so that the page can show a fault in it. */
export function openReport(base64: string): (path: string) => Promise<Response> {
  let contents: ReportContents | undefined;
  let source: WindowSource | undefined;

  async function answerTo({ pathname, searchParams }: URL): Promise<Answer> {
    const route = pathname.replace('/api/', '');
    contents ??= decodeContents(gunzipSync(strToU8(atob(base64), true)));
    if (route === 'status' || route === 'neighborhoods') return jsonAnswer(contents.head[route]);
    source ??= sourceOf(contents);
    try {
      return await answer(source, route as Kind, searchParams);
    } catch (error) {
      if (error instanceof NoTripsError)
        return noTrips(route, searchParams, contents.head.status.input.local?.arguments);
      throw error;
    }
  }

  return async (path) => {
    const { status, body, rest = [] } = await answerTo(new URL(path, 'file:///'));
    return new Response(new Blob([body, ...rest.map(unpackText)]), { status });
  };
}
