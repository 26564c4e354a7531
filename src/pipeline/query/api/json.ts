import { escapeOf } from '../../../domain/words.js';
export const JSON_TYPE = 'application/json; charset=utf-8';

/** Also escapes the control characters that JSON allows, since replies end on terminals. */
export const toJson = (value: unknown): string =>
  JSON.stringify(value).replace(/[\u007F-\u009F\u202A-\u202E\u2066-\u2069]/g, escapeOf);
