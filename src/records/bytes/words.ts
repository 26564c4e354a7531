// Ids and the search for a cell's end are most of a row's bytes, so those two take four at a time. In a
// sum, each byte's top bit then says whether that byte reached a limit.
const ONES = 0x01010101;
const TOPS = 0x80808080 | 0;

/** For each byte that an id in the usual form may have, its upper case. 0 for any other. */
const UPPER = Uint8Array.from({ length: 256 }, (_, byte) =>
  /[\w-]/.test(String.fromCharCode(byte)) ? String.fromCharCode(byte).toUpperCase().charCodeAt(0) : 0,
);

const isDigitsAndCapitals = (word: number): boolean =>
  ((((word + 0x50505050) & ~(word + 0x46464646)) | ((word + 0x3f3f3f3f) & ~(word + 0x25252525))) &
    ~word &
    TOPS) ===
  TOPS;

/** Copies an id in upper case. False if it is not in the usual form. */
export function copyId(bytes: DataView, from: number, end: number, out: DataView, at: number): boolean {
  for (; from + 4 <= end; from += 4, at += 4) {
    const word = bytes.getInt32(from, true);
    if (!isDigitsAndCapitals(word)) break;
    out.setInt32(at, word, true);
  }
  for (; from < end; from++) {
    const upper = UPPER[bytes.getUint8(from)];
    if (upper === 0) return false;
    out.setUint8(at++, upper);
  }
  return true;
}

/** The top bit of each byte that ends a cell: the delimiter, or any byte up to CR. */
export function cellEndsIn(word: number, delimiter: number): number {
  const apart = word ^ Math.imul(delimiter, ONES);
  return ~((((apart & ~TOPS) + ~TOPS) & ((word & ~TOPS) + 0x72727272)) | word) & TOPS;
}

/** Up to four printable ASCII characters as one small number. It is -1 for any other text. */
export function shortWord(bytes: Uint8Array, start: number, end: number): number {
  if (end - start > 4) return -1;
  let word = 0;
  for (let at = start; at < end; at++) {
    if (bytes[at] < 32 || bytes[at] > 126) return -1;
    word = (word << 7) | bytes[at];
  }
  return word;
}

/** Whether a cell is empty or plainly holds a code, and no fraction or time. */
export function isCode(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (UPPER[bytes[at]] === 0) return false;
  return end - start <= 4;
}
