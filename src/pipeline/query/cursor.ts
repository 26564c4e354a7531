// A cursor holds its whole question, the range that the first page found, and how far the pages have come.
import { deflateSync, inflateSync, strFromU8, strToU8 } from 'fflate';
import { digestText } from '../../domain/binary/digest.js';
import { ALL_TIME, type Span } from '../../domain/time/time.js';
import { ParameterError, queryOf, type Question } from './question.js';

interface Cursor<After> {
  query: string;
  span: Span;
  /** The rows up to this one were on earlier pages. */
  after: After;
}

/** Makes a cursor that was cut or mistyped fail, where it might have named another row. */
const signed = (body: string): string => `${body}.${digestText(body).slice(0, 6)}`;

/** A report makes cursors in the browser, which has no `Buffer`. */
export function writeCursor(question: Question, span: Span, after: object): string {
  const query = queryOf({ ...question, limit: undefined, cursor: undefined, format: undefined }).toString();
  const base64 = btoa(strFromU8(deflateSync(strToU8(JSON.stringify({ query, span, after }))), true));
  return signed(base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', ''));
}

export const isSpan = ({ start, end }: Span): boolean =>
  [start, end].every((time) => Number.isInteger(time) && time >= ALL_TIME.start && time <= ALL_TIME.end);

export function readCursor<After>(text: string, isValid: (after: After) => boolean): Cursor<After> {
  const [body] = text.split('.');
  try {
    const bytes = strToU8(atob(body.replaceAll('-', '+').replaceAll('_', '/')), true);
    const cursor = text === signed(body) && (JSON.parse(strFromU8(inflateSync(bytes))) as Cursor<After>);
    if (cursor && typeof cursor.query === 'string' && isSpan(cursor.span) && isValid(cursor.after))
      return cursor;
  } catch {
    // Whatever cannot be read gets the same answer as what is not valid.
  }
  throw new ParameterError('cursor', 'it is not the `next` of an earlier reply from this app');
}

/** The parameters of a request, with those of its cursor. They may repeat the cursor's question, but not change its rows. */
export function withCursor(query: URLSearchParams): URLSearchParams {
  const cursor = query.get('cursor');
  if (!cursor) return query;
  const whole = new URLSearchParams(readCursor(cursor, () => true).query);
  for (const name of new Set(query.keys())) {
    const values = query.getAll(name);
    const mayChange = ['cursor', 'limit', 'format', 'columns', 'code'].includes(name);
    if (!mayChange && values.toSorted().join() !== whole.getAll(name).sort().join())
      throw new ParameterError('cursor', `it belongs to a request with another \`${name}\``);
    whole.delete(name);
    for (const value of values) whole.append(name, value);
  }
  return whole;
}
