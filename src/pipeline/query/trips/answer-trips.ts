import { jsonAnswer, type Answer } from '../api/answer.js';
import { TRIP_CSV } from '../api/csv.js';
import { csvAnswer } from '../api/csv-answer.js';
import { parseRequest } from '../api/requests.js';
import { seenIn } from '../calendar-view.js';
import type { Question } from '../question.js';
import type { TripsReply } from './trip-schemas.js';
import { tripsPage, type TripSources } from './list-trips.js';
import { tripsRequest } from './trip-request.js';
import { tripSortOf } from './trip-selection.js';

/** Each page of a sort other than by time reads the whole range, so a CSV takes few and long ones. */
const SORTED_PAGE_ROWS = 100_000;

/** Answers `/api/trips`. A wrong request throws a `ParameterError`. */
export async function answerTrips(
  sources: TripSources,
  query: URLSearchParams,
  label?: string,
): Promise<Answer> {
  const question = parseRequest(tripsRequest, query);
  const windows = seenIn(sources.windows, question);
  const tz = windows.windowing.zone.label;
  let prunedBefore: string | null = null;
  async function pageOf(asked: Question): Promise<TripsReply> {
    const page = await tripsPage({ ...sources, windows }, asked);
    prunedBefore = page.prunedBefore;
    return page;
  }
  if (question.format !== 'csv') {
    const reply = await pageOf(question);
    return { ...jsonAnswer({ ...reply, tz, label }), next: reply.next, prunedBefore };
  }
  const pageRows = tripSortOf(question.sort) === 'pickupTime' ? undefined : SORTED_PAGE_ROWS;
  return { ...(await csvAnswer(TRIP_CSV, question, pageOf, { pageRows })), prunedBefore };
}
