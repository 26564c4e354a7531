import { StringDecoder } from 'node:string_decoder';
import sax from 'sax';
import { InputError, messageOf } from '../../../domain/errors.js';
import { BrokenFileError } from '../../faults.js';

export type Attributes = Partial<Record<string, string>>;

/** Names come without the prefix of their namespace, which each writer chooses for itself. */
export interface XmlEvents {
  open?: (name: string, attributes: Attributes) => void;
  text?: (text: string) => void;
  close?: (name: string) => void;
}

const MAX_DEPTH = 100;

const local = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Parses one part of a workbook. It yields the size of each chunk once the chunk's events have been told. */
export async function* parseXml(
  name: string,
  bytes: AsyncIterable<Buffer>,
  events: XmlEvents,
): AsyncGenerator<number> {
  const parser = sax.parser(true);
  const decoder = new StringDecoder();
  let depth = 0;
  parser.onerror = (error) => {
    throw error;
  };
  parser.onopentag = (tag) => {
    if (++depth > MAX_DEPTH) throw new Error(`its XML is nested more than ${MAX_DEPTH} deep`);
    events.open?.(local(tag.name), tag.attributes as Attributes);
  };
  parser.ontext = parser.oncdata = (text) => events.text?.(text);
  parser.onclosetag = (tag) => {
    depth--;
    events.close?.(local(tag));
  };
  try {
    for await (const chunk of bytes) {
      parser.write(decoder.write(chunk));
      yield chunk.length;
    }
    parser.close();
  } catch (cause) {
    if (cause instanceof InputError || (cause as NodeJS.ErrnoException).syscall) throw cause;
    throw new BrokenFileError(`${name}: the workbook is damaged (${messageOf(cause).split('\n')[0]})`, {
      cause,
    });
  }
}

/** Gathers the text of a cell or a shared string, which may come in runs, without its phonetic guides. */
export class CellText {
  private text = '';
  private inText = false;
  private inGuide = false;

  /** To be told of each element as it opens, and as it closes. */
  mark(name: string, opens: boolean): void {
    if (name === 'rPh') this.inGuide = opens;
    else if (name === 't' || name === 'v') this.inText = opens && !this.inGuide;
  }

  add(text: string): void {
    // Excel allows a cell 32,767 characters.
    if (this.inText && this.text.length < 32_767) this.text += text;
  }

  /** The text so far. Excel writes a character that XML cannot hold as `_x000D_`. */
  take(): string {
    const { text } = this;
    this.text = '';
    return text.replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  }
}
