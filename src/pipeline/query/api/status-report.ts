import type { StatusReply } from './status-reply.js';

/** `key` is as `tipstream trip` takes it. It names a cab, so the API leaves it out. */
type WaitingHalf = StatusReply['waiting']['oldest'][number] & { key?: string };

/** What the stores alone tell of `GET /api/status`. */
export interface StatusReport extends Omit<StatusReply, 'settings' | 'input' | 'leftOut' | 'waiting'> {
  settings: Pick<StatusReply['settings'], 'window' | 'windowSeconds' | 'timeZone' | 'boundaries'>;
  /** `oldest` is filled only for `?waiting=N`, because it reads cells. */
  waiting: { rides: number; fares: number; oldest: WaitingHalf[] };
}
