const NOT_YET = -Infinity;

/** What the texts of a batch mean for one purpose. Each is worked out once, when it is first asked for. */
export class TextMeanings {
  private texts: readonly string[] = [];
  private known = new Float64Array(0);

  constructor(private readonly meaningOf: (text: string) => number) {}

  /** Several batches may share a list of texts, which then only grows. */
  use(texts: readonly string[]): void {
    if (texts !== this.texts) this.known.fill(NOT_YET);
    this.texts = texts;
  }

  /** Takes the value of a column of texts. One that is absent is the empty text. */
  of(value: number): number {
    // NaN takes the processor's slow way to an integer.
    const index = value > 0 ? value | 0 : 0;
    const meaning = index < this.known.length ? this.known[index] : NOT_YET;
    return meaning === NOT_YET ? this.learn(index) : meaning;
  }

  private learn(index: number): number {
    if (index >= this.known.length) {
      const grown = new Float64Array(index * 2 + 8).fill(NOT_YET);
      grown.set(this.known);
      this.known = grown;
    }
    return (this.known[index] = this.meaningOf(this.texts[index]));
  }
}
