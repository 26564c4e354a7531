import type { Message } from './messages.js';

/** What has happened so far in a seed, as far as it bounds what a reader may be told. */
export class History {
  /** Handed to a trigger or a command, and so perhaps stored. */
  readonly offered = new Set<Message>();
  /** In a batch that ended well, and so certainly stored. */
  readonly acknowledged = new Set<Message>();
  /** How many trips each window had when it closed. */
  readonly closedWith = new Map<number, number>();
  /** A write of live counters has failed, was left out for a backlog, or landed over a newer one. Open figures may lag from then on. */
  liveIsBehind = false;
  /** The restore of the other pipeline's backup has run to its end. */
  otherIsMerged = false;
  /** The load has run to its end. */
  filesAreLoaded = false;
  /** A load began while faults were injected, and so may have counted its records twice. */
  loadedAmongFaults = false;

  offer(messages: readonly Message[]) {
    for (const message of messages) this.offered.add(message);
  }

  acknowledge(messages: readonly Message[]) {
    for (const message of messages) this.acknowledged.add(message);
  }
}
