import { expect, test } from 'vitest';
import { cellEndsIn, copyId, shortWord } from '../../src/records/bytes/words.js';

/** Nine bytes, which is two words and a rest, with every value in every place. */
function* everyChange(text) {
  for (let at = 0; at < text.length; at++) {
    for (let byte = 0; byte < 256; byte++) yield Uint8Array.from(Buffer.from(text)).with(at, byte);
  }
}

test.each(['09AZ09AZ0', 'ZZZZ00009'])(
  'an id like %s is copied four bytes at a time as it would be one by one',
  (id) => {
    for (const bytes of everyChange(id)) {
      const text = String.fromCharCode(...bytes);
      const out = new Uint8Array(9);
      const isCopied = copyId(new DataView(bytes.buffer), 0, 9, new DataView(out.buffer), 0);
      expect(isCopied && String.fromCharCode(...out)).toBe(
        /^[\w-]+$/.test(text) ? text.toUpperCase() : false,
      );
    }
  },
);

test.each([...',;|\t'])('the ends of fields before %j are found wherever they lie in a word', (mark) => {
  const delimiter = mark.charCodeAt(0);
  for (const field of ['-7 .', '\x0e}:é', `${mark}\r-${mark}`].flatMap((text) => [...everyChange(text)])) {
    const ends = field.slice(0, 4).map((byte) => (byte === delimiter || byte <= 13 ? 0x80 : 0));
    const wordOf = (bytes) => new DataView(bytes.buffer).getInt32(0, true);
    expect(cellEndsIn(wordOf(field), delimiter)).toBe(wordOf(ends));
  }
});

test('each short text has a word of its own, and any other has none', () => {
  const wordOf = (text) => shortWord(Buffer.from(`,${text},`), 1, Buffer.byteLength(text) + 1);
  const texts = [
    '',
    ' ',
    '  ',
    '0',
    '00',
    '~~~~',
    ...Array.from({ length: 9999 }, (_, index) => String(index + 1)),
  ];
  expect(new Set(texts.map(wordOf)).size).toBe(texts.length);
  expect(Math.min(...texts.map(wordOf))).toBe(0);
  expect(['12345', 'é', '\0'].map(wordOf)).toEqual([-1, -1, -1]);
});
