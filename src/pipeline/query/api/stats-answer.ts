// A page of statistics as the very bytes of `toJson`, written straight from the totals. Most of the time of a day's
// page is otherwise spent on its objects, and on the engine's search for the shortest digits of each number.
import { gaugeOf } from '../../../domain/totals/totals.js';
import { nameColumnOf, shownMeasures } from '../columns.js';
import type { Question } from '../question.js';
import { writeStats } from '../stats.js';
import { seenIn, type WindowSource } from '../window-source.js';
import type { Answer, OnPart } from './csv-answer.js';
import { JSON_TYPE, toJson } from './json.js';

const MINUS = 45;
const POINT = 46;
const ZERO = 48;

/** The room that the longest number takes, and more than a text's last word spills past its end. */
const SPARE_BYTES = 32;

const PART_BYTES = 2 ** 19;

/** UTF-8, in words of eight bytes. None is a NaN, which the engine might change: `toJson` gives no byte 0x7F or 0xFF. */
interface Text {
  words: number[];
  length: number;
}

const encoder = new TextEncoder();

function textOf(text: string): Text {
  const words = new Float64Array(text.length);
  const { written } = encoder.encodeInto(text, new Uint8Array(words.buffer));
  return { words: [...words.subarray(0, Math.ceil(written / 8))], length: written };
}

const NULL = textOf('null');

/** The four digits of each number below 10,000, as the bytes of a word. */
const DIGITS = Int32Array.from({ length: 10_000 }, (_, number) =>
  [1, 10, 100, 1000].reduce((word, unit) => (word << 8) | (ZERO + (Math.floor(number / unit) % 10)), 0),
);

/** The buffers of replies that have been sent. New ones would bring on a full collection at every other long reply. */
const spare: ArrayBuffer[] = [];
const MOST_SPARE = 20;

class JsonWriter {
  readonly parts: Uint8Array<ArrayBuffer>[] = [];
  private view = new DataView(spare.pop() ?? new ArrayBuffer(PART_BYTES));
  private at = 0;

  endPart(): void {
    this.parts.push(new Uint8Array(this.view.buffer, 0, this.at));
    this.at = 0;
  }

  /** It leaves room for a number after it. */
  text({ words, length }: Text): void {
    if (this.at + length + SPARE_BYTES > this.view.byteLength) {
      this.endPart();
      const fits = length + SPARE_BYTES <= PART_BYTES;
      this.view = new DataView(
        fits ? (spare.pop() ?? new ArrayBuffer(PART_BYTES)) : new ArrayBuffer(length + SPARE_BYTES),
      );
    }
    const { at, view } = this;
    for (let word = 0; word < words.length; word++) view.setFloat64(at + word * 8, words[word], true);
    this.at = at + length;
  }

  /** It is quick for numbers of up to four decimals. */
  number(value: number | null): void {
    if (value === null) return this.text(NULL);
    const scaled = Math.round(Math.abs(value) * 10_000);
    if (scaled / 10_000 !== Math.abs(value) || scaled >= 1e12) return this.text(textOf(toJson(value)));
    if (value < 0) this.view.setUint8(this.at++, MINUS);
    const whole = Math.abs(value) | 0;
    const lead = whole < 10_000 ? whole : (whole / 10_000) | 0;
    const zeros = Number(lead < 1000) + Number(lead < 100) + Number(lead < 10);
    this.word(DIGITS[lead] >> (zeros * 8), 4 - zeros);
    if (lead < whole) this.word(DIGITS[whole % 10_000], 4);
    const fraction = DIGITS[(scaled - whole * 10_000) | 0];
    if (fraction === DIGITS[0]) return;
    this.word(POINT, 1);
    this.word(fraction, 4 - (Math.clz32(fraction ^ DIGITS[0]) >> 3));
  }

  private word(word: number, length: number): void {
    this.view.setInt32(this.at, word, true);
    this.at += length;
  }
}

export async function statsAnswer(
  stored: WindowSource,
  question: Question,
  onPart?: OnPart,
): Promise<Answer> {
  const source = seenIn(stored, question.tz);
  const column = nameColumnOf(question);
  const measures = shownMeasures(question);
  const gauges = measures.map(gaugeOf);
  const keys = measures.map((name) => textOf(`,"${name}":`));
  const names = new Map<string, Text>();
  const comma = textOf(',');
  const out = new JsonWriter();
  let rows = 0;
  let given = 0;
  out.text(textOf('{"rows":['));
  const next = await writeStats(source, question, async ({ windowStart, windowEnd, ...progress }, own) => {
    while (onPart && given < out.parts.length) await onPart(out.parts[given++]);
    const head = textOf(toJson({ windowStart, windowEnd }).slice(0, -1));
    const tail = textOf(`,${toJson(progress).slice(1)}`);
    for (const [name, totals] of own) {
      if (rows++ > 0) out.text(comma);
      out.text(head);
      if (!names.has(name)) names.set(name, textOf(column ? `,"${column}":${toJson(name)}` : ''));
      out.text(names.get(name) as Text);
      for (let at = 0; at < gauges.length; at++) {
        out.text(keys[at]);
        out.number(gauges[at](totals));
      }
      out.text(tail);
    }
  });
  out.text(textOf(`],${toJson({ next, tz: source.windowing.zone.label, label: source.label }).slice(1)}`));
  out.endPart();
  const { parts } = out;
  return {
    status: 200,
    contentType: JSON_TYPE,
    next,
    parts,
    release() {
      spare.push(...parts.splice(0).map(({ buffer }) => buffer));
      spare.splice(MOST_SPARE);
    },
    get body() {
      return parts.map((part) => new TextDecoder().decode(part)).join('');
    },
  };
}
