// Decides what is news, and how soon it may be told. Each function changes the outbox that it is given.
import { withoutSecrets } from '../../domain/secrets.js';
import { formatTime } from '../../domain/time/time.js';
import { MEASURES } from '../../domain/totals/measures.js';
import { findingIn } from '../../domain/totals/metric.js';
import type { Units } from '../../domain/trip/conventions.js';
import type { EventRow, WebhookEvent } from '../ports/webhook.js';
import type { Outbox } from '../stored/outbox.js';

const HOUR_MS = 3_600_000;
/** How long a warning must be absent before it has ended, by how often it has come back. */
const ABSENCE_MS = [0, 1, 2, 4, 8].map((hours) => hours * HOUR_MS);
const REMEMBERED_MS = 24 * HOUR_MS;
/** A healthy feed has these for a moment, when one stream's batch is stored before the other's. */
const PASSING = { codes: ['few-matches', 'unmatched'], withinMs: 10_000 };
const UNUSUAL_QUOTA = { messages: 4, withinMs: 4 * HOUR_MS };
/** With these a message stays under the 28 KB that Teams takes. */
const MOST = { events: 10, characters: 600, rows: 20, rowsInText: 3 };

type News = Omit<WebhookEvent, 'timestamp' | 'replaces'>;

function enqueue(outbox: Outbox, news: News, nowMs: number): void {
  const earlier = outbox.waiting.find(({ type, code }) => type === news.type && code === news.code);
  const characters = [...withoutSecrets(news.text).replace(/[\p{Cc}\p{Bidi_Control}]+/gu, ' ')];
  outbox.waiting = outbox.waiting.filter((event) => event !== earlier);
  outbox.waiting.push({
    ...news,
    text: characters.slice(0, MOST.characters).join('') + (characters.length > MOST.characters ? '…' : ''),
    timestamp: formatTime(Math.floor(nowMs / 1000)),
    replaces: earlier ? earlier.replaces + 1 : 0,
  });
}

/** A warning that keeps coming back stays begun, which is what keeps it from flooding. */
export function noteWarnings(outbox: Outbox, present: ReadonlyMap<string, string>, nowMs: number): void {
  for (const [code, told] of Object.entries(outbox.warnings)) {
    if (present.has(code)) continue;
    const absentMs = nowMs - (told.absentSinceMs ??= nowMs);
    if (!told.hasEnded && absentMs >= ABSENCE_MS[Math.min(told.relapses, ABSENCE_MS.length - 1)]) {
      told.hasEnded = true;
      const text = `The warning ${code} has ended. It was: ${told.text}`;
      enqueue(outbox, { type: 'warning.ended', code, text }, nowMs);
    }
    if (absentMs >= REMEMBERED_MS) delete outbox.warnings[code];
  }
  const passing = PASSING.codes.filter((code) => present.has(code));
  const seen = Object.fromEntries(passing.map((code) => [code, outbox.seenSinceMs?.[code] ?? nowMs]));
  outbox.seenSinceMs = passing.length > 0 ? seen : undefined;
  for (const [code, text] of present) {
    if (code in seen && nowMs - seen[code] < PASSING.withinMs) continue;
    const told = code in outbox.warnings ? outbox.warnings[code] : undefined;
    if (told && !told.hasEnded) {
      told.absentSinceMs = undefined;
    } else {
      outbox.warnings[code] = { text, relapses: told ? told.relapses + 1 : 0 };
      enqueue(outbox, { type: 'warning.began', code, text: `Warning ${code}: ${text}` }, nowMs);
    }
  }
}

const subjectOf = ({ neighborhood, measure, score }: EventRow): string =>
  JSON.stringify([neighborhood, measure, Math.sign(score)]);

const figure = (value: number): string => value.toLocaleString('en-US', { maximumFractionDigits: 2 });

function rowText(row: EventRow, units: Units): string {
  const { measure, value, usual } = findingIn(row, units);
  return `${MEASURES[measure].words} in ${row.neighborhood ?? 'the whole city'}, ${figure(value)} against a usual ${figure(usual)}, in the window of ${row.windowStart}`;
}

/** A place and measure is news when it was not unusual at the last look, unless it only follows the city. */
export function noteUnusual(outbox: Outbox, present: readonly EventRow[], nowMs: number, units: Units): void {
  const subjects = new Set(present.map(subjectOf));
  const known = new Set(outbox.unusual.subjects);
  outbox.unusual.subjects = [...subjects];
  const news = present.filter((row) => {
    const followsCity = row.neighborhood !== null && subjects.has(subjectOf({ ...row, neighborhood: null }));
    const isNew = !known.has(subjectOf(row));
    known.add(subjectOf(row));
    return isNew && !followsCity;
  });
  if (news.length === 0) return;
  const unsent = outbox.waiting.find(({ type }) => type === 'unusual')?.rows ?? [];
  const rows = [...news, ...unsent];
  const more = rows.length > MOST.rowsInText ? [`and ${rows.length - MOST.rowsInText} more`] : [];
  const told = rows.slice(0, MOST.rowsInText).map((row) => rowText(row, units));
  const text = `Unusual: ${[...told, ...more].join('; ')}.`;
  enqueue(outbox, { type: 'unusual', text, rows: rows.slice(0, MOST.rows) }, nowMs);
}

/** Takes the events of the next message out of those that wait. */
export function takeEvents(outbox: Outbox, nowMs: number): WebhookEvent[] {
  const lately = outbox.unusual.sentAtMs.filter((atMs) => nowMs - atMs < UNUSUAL_QUOTA.withinMs);
  const events = outbox.waiting
    .filter(({ type }) => type !== 'unusual' || lately.length < UNUSUAL_QUOTA.messages)
    .slice(0, MOST.events);
  outbox.waiting = outbox.waiting.filter((event) => !events.includes(event));
  if (events.some(({ type }) => type === 'unusual')) outbox.unusual.sentAtMs = [...lately, nowMs];
  return events;
}
