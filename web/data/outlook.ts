// The answers behind the forecast's panel.
import { DAY, HOUR, type Range } from '../time/calendar.js';
import { formatSpan } from '../view/view.js';
import { rangeParameters, type Answers } from './answers.js';
import type { ForecastReply, StatsReply } from './replies.js';
import type { Basis } from './basis.js';

export interface Outlook {
  forecast: ForecastReply;
  /** The rides of the chosen place, or of the city, in each window before the forecast. */
  history: (Range & { rides: number })[];
}

/** The forecast begins an hour or two before the data ends, so it must reach some hours whatever the window. */
const AHEAD = { usual: DAY, least: 4 * HOUR, most: 7 * DAY, leastWindows: 8, mostWindows: 96 };

export async function loadOutlook(answers: Answers, { view, calendar }: Basis): Promise<Outlook> {
  const { windowMs } = calendar;
  const fitting = Math.min(AHEAD.usual, AHEAD.mostWindows * windowMs);
  const ahead = Math.min(AHEAD.most, Math.max(AHEAD.least, AHEAD.leastWindows * windowMs, fitting));
  const forecast = await answers.json<ForecastReply>('forecast', { ahead: formatSpan(ahead) });
  if (forecast.rows.length === 0) return { forecast, history: [] };

  const past = calendar.endingAt(Date.parse(forecast.rows[0].windowStart), 2 * ahead);
  const { rows } = await answers.pages<StatsReply>('stats', {
    ...rangeParameters(past),
    neighborhood: view.place,
    columns: 'rides',
    limit: 10_000,
  });
  const rides = new Map<number, number>();
  for (const row of rows) {
    const from = Date.parse(row.windowStart);
    rides.set(from, (rides.get(from) ?? 0) + row.rides);
  }
  const history: Outlook['history'] = [];
  for (let from = past.from; from < past.to; from = history[history.length - 1].to)
    history.push({ ...calendar.windowAt(from), rides: rides.get(from) ?? 0 });
  return { forecast, history };
}
