import { isoOf, type Range } from '../time/calendar.js';
import { barOf, type Bar } from '../time/ranges.js';
import { filterOf } from '../time/week.js';
import type { View } from '../view/view.js';
import { getJson, getPages, type Parameters } from './api.js';
import type { RankingReply, WindowsReply } from './replies.js';

export const rangeParameters = (range: Range): Parameters => ({
  from: isoOf(range.from),
  to: isoOf(range.to),
});

/** A range, with a view's filters and its place or another. */
export const questionOf = (range: Range, view: View, neighborhood = view.place): Parameters => ({
  ...rangeParameters(range),
  ...filterOf(view),
  neighborhood,
});

type Kept = Map<string, unknown>;

/** Asks the API, and does not repeat what it or the round of questions before it has asked. */
export class Answers {
  /** The next round may begin with these. What that round does not need is then forgotten. */
  readonly kept: Kept = new Map();

  constructor(
    private readonly signal?: AbortSignal,
    private readonly earlier: Kept = new Map(),
  ) {}

  async json<Reply>(route: string, parameters: Parameters, get = getJson<unknown>): Promise<Reply> {
    const question = JSON.stringify([route, parameters]);
    const answer =
      this.kept.get(question) ?? this.earlier.get(question) ?? (await get(route, parameters, this.signal));
    this.kept.set(question, answer);
    return answer as Reply;
  }

  pages<Reply>(route: 'windows' | 'stats' | 'unusual', parameters: Parameters): Promise<Reply> {
    return this.json(route, parameters, getPages);
  }

  async bars(parameters: Parameters): Promise<Bar[]> {
    return (await this.pages<WindowsReply>('windows', parameters)).rows.map(barOf);
  }

  /** Every place with a ride, those with too few last, and after them those that only had rides earlier. */
  async ranking(range: Range, view: View): Promise<RankingReply> {
    const { measure, minRides, compare } = view;
    const parameters = { ...rangeParameters(range), sort: measure, ...filterOf(view), compare };
    const [all, enough] = await Promise.all([
      this.json<RankingReply>('ranking', parameters),
      minRides === undefined ? undefined : this.json<RankingReply>('ranking', { ...parameters, minRides }),
    ]);
    const gone = all.total.rides > 0 ? (all.previous?.gone ?? []) : [];
    if (!enough) return { ...all, rows: [...all.rows, ...gone] };
    const listed = new Set(enough.rows.map((row) => row.neighborhood));
    const few = all.rows
      .filter((row) => !listed.has(row.neighborhood))
      .map((row) => ({ ...row, rank: null }));
    return { ...enough, rows: [...enough.rows, ...few, ...gone] };
  }
}
