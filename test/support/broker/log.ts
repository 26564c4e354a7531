/** One partition: its events, of which the oldest may have expired, and the readers that wait for more. */
export class PartitionLog {
  events = [];
  /** The sequence number of the next event. */
  next = 0;
  lastEnqueuedMs = 0;
  readers = new Set();
  #bytes = 0;

  get first() {
    return this.events[0]?.sequenceNumber ?? this.next;
  }

  /** A message's `section` is an AMQP value or sequence, which readers get in place of its bytes. */
  append(messages) {
    this.lastEnqueuedMs = Date.now();
    for (const { body, section, partitionKey } of messages) {
      const place = { sequenceNumber: this.next++, offset: this.#bytes, enqueuedMs: this.lastEnqueuedMs };
      this.events.push({ body, section, partitionKey, ...place });
      this.#bytes += body.length + 1;
    }
    for (const reader of this.readers) reader.pump();
  }

  /** As the end of the retention period would. */
  expireBefore(sequenceNumber) {
    this.events = this.events.filter((event) => event.sequenceNumber >= sequenceNumber);
  }

  /** The sequence number that a reader's selector starts at, or none when it lies past the end. */
  startOf(selector) {
    const [, field, inclusive, text] = /x-opt-([a-z-]+) >(=?) '(.*)'/.exec(selector);
    if (text === '@latest') return this.next;
    const name = { offset: 'offset', 'sequence-number': 'sequenceNumber', 'enqueued-time': 'enqueuedMs' }[
      field
    ];
    const end = { offset: this.#bytes, sequenceNumber: this.next, enqueuedMs: Infinity }[name];
    const value = Number(text);
    if (value >= end) return undefined;
    const event = this.events.find((event) => event[name] >= value + (inclusive ? 0 : 1));
    return event?.sequenceNumber ?? this.next;
  }
}
