import { LRUCache } from 'lru-cache';
import { KnownCabs } from '../domain/cells/known-cabs.js';
import { PAGE_CAPACITY } from '../domain/cells/page.js';
import { Windowing } from '../domain/time/windowing.js';
import { BodyReader } from '../records/bodies/read-body.js';
import type { Parts, Stores, Uses } from './ports/parts.js';
import type { ResultsStore } from './ports/results-store.js';
import { CAPS } from './caps.js';

/** All the parts of one process. Only an entry point holds it: the linter keeps it from the steps. */
export type Pipeline = Parts;

/** What an entry point supplies. The other parts are made from these. */
export type Supplied = Stores &
  Uses<'settings' | 'locator' | 'hubs' | 'telemetry' | 'clock' | 'warn'> &
  Partial<Uses<'pageCapacity'>>;

/** A pin never changes once it is stored. */
function cachedPins(results: ResultsStore, windowing: Windowing): Parts['pins'] {
  let stored: string | undefined;
  return {
    windowing,
    readPin: async () => (stored ??= await results.readPin()),
    pin: async (text) => (stored ??= await results.pin(text)),
  };
}

export function createPipeline(supplied: Supplied): Pipeline {
  const { zone, calendar = zone, rideOffset, windowSeconds, cardPayments, maxCents } = supplied.settings;
  const pins = cachedPins(supplied.results, new Windowing(windowSeconds, calendar));
  return {
    ...supplied,
    pageCapacity: supplied.pageCapacity ?? PAGE_CAPACITY,
    bodyReader: new BodyReader(supplied.settings.mapping),
    rules: { zone, rideOffset, locator: supplied.locator, cardPayments, maxCents },
    get windowing(): Windowing {
      return pins.windowing;
    },
    pins,
    firstPlaces: {},
    turns: new Map(),
    knownCabs: new KnownCabs(supplied.settings.shards, CAPS.cabsRemembered),
    sealedPages: new LRUCache({ maxSize: CAPS.keysRemembered }),
    foldedSlices: new LRUCache({ maxSize: CAPS.foldedBytes }),
    idChains: { known: new LRUCache({ maxSize: CAPS.keysRemembered }), turns: new Map() },
    liveBreaker: {},
    closedCache: { untilMs: -Infinity, isClosed: new Map() },
    keptRows: new LRUCache({ maxSize: CAPS.bytesOfKeptRows }),
    keptSums: new LRUCache({ maxSize: CAPS.bytesOfKeptSums }),
    takeoverCheck: {},
    keptFindings: new Map(),
    leftOutSearch: {},
    shiftSearch: {},
  };
}
