// The API's replies, as its own schemas define them. Only types are imported, so the page ships no schema.
import type { FeatureCollection, MultiPolygon, Polygon } from 'geojson';
import type { RankingReply } from '../../src/pipeline/query/api/replies.js';
import type { SavedStatus, StatusReply } from '../../src/pipeline/query/api/status-reply.js';

export type * from '../../src/pipeline/query/api/replies.js';
export type { SavedStatus, StatusReply };

/** The measures of a row, or of a whole ranking. */
export type Figures = RankingReply['total'];

export type Neighborhoods = FeatureCollection<Polygon | MultiPolygon | null, { name: string }>;

/** From a running app, or from a report. */
export type Status = StatusReply | SavedStatus;

export const isLive = (status: Status): status is StatusReply => 'watermarks' in status;
