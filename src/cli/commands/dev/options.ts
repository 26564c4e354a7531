import type { InputOptions } from '../../shared/input-flags.js';

export interface DevOptions extends InputOptions {
  corrections?: string[];
  port?: number;
  dataDir?: string;
  rate?: number;
  eventHubs?: boolean;
  listen?: boolean;
}
