import { SettingError } from '../domain/errors.js';
import { parsePayments } from '../domain/trip/cards.js';
import { MAX_CENTS, MAX_TEXT_BYTES, usualMaxCents } from '../domain/trip/fields.js';
import type { Side } from '../domain/trip/records.js';
import { ambiguityOf, DAY, parseDuration } from '../domain/time/time.js';
import { TimeZone } from '../domain/time/time-zone.js';
import type { PipelineSettings } from '../pipeline/ports/parts.js';
import { isCurrencyCode } from '../records/mapping/currencies.js';
import {
  choiceOf,
  COLUMN_NAMES_FORM,
  DATE_ORDERS,
  DECIMAL_MARKS,
  DISTANCE_UNITS,
  parseColumnNames,
} from '../records/mapping/parse-mapping.js';
import type { Mapping } from '../records/options.js';
import { scheduleProblem } from './schedule.js';

export type Environment = Readonly<Record<string, string | undefined>>;

/** Every setting, with its default. An empty value counts as none. `docs/settings.md` explains each. */
export const DEFAULTS = {
  WINDOW_INTERVAL: '1 hour',
  RIDE_WATERMARK_INTERVAL: '3 minutes',
  FARE_WATERMARK_INTERVAL: '3 minutes',
  IDLE_TIMEOUT: '2 minutes',
  SLICE_INTERVAL: '10 minutes',
  SHARD_COUNT: '8',
  TIME_ZONE: 'UTC',
  CALENDAR_ZONE: undefined,
  RIDE_TIME_OFFSET: 'honor',
  CARD_PAYMENTS: undefined,
  COLUMN_NAMES: undefined,
  DISTANCE_UNIT: undefined,
  DATE_ORDER: undefined,
  DECIMAL: undefined,
  UNITS: undefined,
  CURRENCY: undefined,
  MAX_FARE: undefined,
  PUBLISH_FROM: undefined,
  NEIGHBORHOOD_FILE: undefined,
  NEIGHBORHOOD_NAME_FIELD: undefined,
  NEIGHBORHOOD_ID_FIELD: undefined,
  NEIGHBORHOOD_LAYER: undefined,
  EVENTS_KEY: undefined,
  HUBS: undefined,
  RIDE_EVENT_HUB: undefined,
  RIDE_EVENT_HUB__fullyQualifiedNamespace: undefined,
  RIDE_HUB_NAME: 'taxi-ride-eh',
  RIDE_CONSUMER_GROUP: 'taxi-ride-eh-cg',
  FARE_EVENT_HUB: undefined,
  FARE_EVENT_HUB__fullyQualifiedNamespace: undefined,
  FARE_HUB_NAME: 'taxi-fare-eh',
  FARE_CONSUMER_GROUP: 'taxi-fare-eh-cg',
  REREAD_CONSUMER_GROUP: '$Default',
  AzureWebJobsStorage: undefined,
  STORAGE_CONNECTION_STRING: undefined,
  STORAGE_TABLE_ENDPOINT: undefined,
  STORAGE_BLOB_ENDPOINT: undefined,
  STORAGE_FOLDER: undefined,
  TABLE_PREFIX: 'tipstream',
  RESULTS_PREFIX: undefined,
  BACKUP_CONNECTION_STRING: undefined,
  BACKUP_BLOB_ENDPOINT: undefined,
  BACKUP_RETENTION: '30 days',
  CASSANDRA_CONTACT_POINTS: undefined,
  CASSANDRA_DATACENTER: 'datacenter1',
  CASSANDRA_KEYSPACE: 'newyorktaxi',
  CASSANDRA_USERNAME: undefined,
  CASSANDRA_PASSWORD: undefined,
  CASSANDRA_TLS: undefined,
  AZURE_CLIENT_ID: undefined,
  CLOSE_SCHEDULE: '*/30 * * * * *',
  EXPORT_SCHEDULE: undefined,
  DATA_LABEL: undefined,
  WEBHOOK_URL: undefined,
  WEBHOOK_FORMAT: 'json',
  WEBHOOK_SECRET: undefined,
  APPLICATIONINSIGHTS_CONNECTION_STRING: undefined,
} as const;

export type SettingName = keyof typeof DEFAULTS;

export interface BoundarySettings {
  /** A path, a blob URL, or the name of a built-in set. None means New York's neighborhoods. */
  file?: string;
  nameField?: string;
  idField?: string;
  layer?: string;
}

export interface HubSettings {
  /** The setting that holds the connection, as a binding names it. */
  connection: 'RIDE_EVENT_HUB' | 'FARE_EVENT_HUB';
  connectionString: string | undefined;
  namespace: string | undefined;
  /** The connection string's `EntityPath`, if it has one. */
  name: string;
  consumerGroup: string;
}

export interface StorageSettings {
  /** A data folder, which takes the place of a storage account. */
  folder: string | undefined;
  /** Either this, or both endpoints with Entra ID. */
  connectionString: string | undefined;
  tableEndpoint: string | undefined;
  blobEndpoint: string | undefined;
  /** Begins the name of every table and container. */
  prefix: string;
  /** Begins the names of the results tables, when results are not in Cassandra. */
  resultsPrefix: string;
}

/** The account of the nightly backup: a connection string, or else an endpoint with Entra ID. */
export interface BackupSettings {
  connectionString: string | undefined;
  blobEndpoint: string | undefined;
  retentionSeconds: number;
}

export interface CassandraSettings {
  /** `host` or `host:port`. */
  contactPoints: string[];
  datacenter: string;
  keyspace: string;
  username: string | undefined;
  password: string | undefined;
  tls: boolean;
}

const WEBHOOK_FORMATS = ['json', 'slack', 'teams'] as const;

/** The address is as secret as the secret. */
export interface WebhookSettings {
  url: string;
  format: (typeof WEBHOOK_FORMATS)[number];
  secret: string | undefined;
}

export interface Settings extends PipelineSettings {
  boundaries: BoundarySettings;
  /** What a sender must show to post. Without one, nothing can be posted. */
  eventsKey: string | undefined;
  /** The hubs that are read. */
  hubSides: readonly Side[];
  /** Where each side is sent. With no fare hub, both are the ride hub. */
  hubs: Record<Side, HubSettings>;
  /** A group that no trigger holds, through which events are read again. */
  rereadGroup: string;
  storage: StorageSettings;
  backup: BackupSettings | undefined;
  /** None puts the results in Table Storage. */
  cassandra: CassandraSettings | undefined;
  webhook: WebhookSettings | undefined;
  managedIdentityClientId: string | undefined;
  closeSchedule: string;
  exportSchedule: string | undefined;
  insightsConnectionString: string | undefined;
}

/** A setting that has no default may be missing. */
type Value<Name extends SettingName, T> = (typeof DEFAULTS)[Name] extends string ? T : T | undefined;

/** Reads settings one at a time. A wrong one is shown in its error, so no secret passes through `parsed`. */
class Reader {
  constructor(private readonly env: Environment) {}

  given(name: SettingName): string | undefined {
    const value = this.env[name]?.trim();
    if (value?.startsWith('@Microsoft.KeyVault(')) {
      throw new SettingError(
        name,
        "its Key Vault reference was not resolved; check the app's access to the vault",
      );
    }
    return value === '' ? undefined : value;
  }

  parsed<Name extends SettingName, T>(
    name: Name,
    wanted: string,
    parse: (text: string) => T | undefined,
  ): Value<Name, T> {
    const text = this.given(name) ?? DEFAULTS[name];
    const value = text === undefined ? undefined : parse(text);
    if (text === undefined || value !== undefined) return value as T;
    throw new SettingError(name, `${JSON.stringify(text)} is not ${wanted}`);
  }

  matching<Name extends SettingName>(name: Name, pattern: RegExp, wanted: string): Value<Name, string> {
    return this.parsed(name, wanted, (text) => (pattern.test(text) ? text : undefined));
  }

  choice<Name extends SettingName, T extends string>(
    name: Name,
    spellings: Record<T, RegExp>,
  ): Value<Name, T> {
    return this.parsed(name, Object.keys(spellings).join(' or '), (text) => choiceOf(spellings, text));
  }

  zone<Name extends SettingName>(name: Name): Value<Name, TimeZone> {
    return this.parsed(name, 'a time zone such as America/New_York', (text) => TimeZone.named(text));
  }

  schedule<Name extends SettingName>(name: Name): Value<Name, string> {
    const text = this.matching(name, SCHEDULE, 'an NCRONTAB schedule, such as "0 */5 * * * *"');
    const problem = text && scheduleProblem(text);
    if (problem) throw new SettingError(name, problem);
    return text;
  }

  duration<Name extends SettingName>(name: Name, least: number, mostDays: number): Value<Name, number> {
    const ambiguity = ambiguityOf(this.given(name) ?? '');
    if (ambiguity) throw new SettingError(name, `${ambiguity}, which only a question's window can be`);
    const wanted = `a length of time from ${least}s to ${mostDays}d, such as 90s, 5m or "1 hour"`;
    return this.parsed(name, wanted, (text) => {
      const seconds = parseDuration(text);
      return seconds !== undefined && seconds >= least && seconds <= mostDays * DAY ? seconds : undefined;
    });
  }

  /** Throws if one of two settings is given without the other. */
  together(one: SettingName, other: SettingName, both: string): void {
    if (!this.given(one) === !this.given(other)) return;
    throw new SettingError(this.given(one) ? other : one, `it is missing; ${both} are set together`);
  }
}

const PAYMENTS_FORM = `a list of payments of up to ${MAX_TEXT_BYTES} bytes each, such as "Apple Pay,3"`;
const SCHEDULE = /^([\w*/,-]+ +){4,5}[\w*/,-]+$/;
const PREFIX = [
  /^[a-z][a-z0-9]{2,39}$/,
  '3 to 40 lower-case letters and digits that begin with a letter',
] as const;
const ENTITY = [
  /^[\w$][\w.\-/]{0,255}$/,
  'a name of letters, digits, dots, hyphens and underscores',
] as const;

function readHub(read: Reader, stream: 'RIDE' | 'FARE'): HubSettings {
  const connection = `${stream}_EVENT_HUB` as const;
  const connectionString = read.given(connection);
  if (connectionString !== undefined && !/(^|;)\s*Endpoint=/i.test(connectionString)) {
    throw new SettingError(connection, 'it is not a connection string, which has Endpoint=sb://…');
  }
  return {
    connection,
    connectionString,
    namespace: read.matching(`${connection}__fullyQualifiedNamespace`, /^[\w.-]+$/, 'a host name'),
    name:
      /EntityPath=([^;]+)/i.exec(connectionString ?? '')?.[1] ??
      read.matching(`${stream}_HUB_NAME`, ...ENTITY),
    consumerGroup: read.matching(`${stream}_CONSUMER_GROUP`, ...ENTITY),
  };
}

const HUB_SIDES = { both: ['ride', 'fare'], ride: ['ride'], none: [] } as const;
const SHORTEST_KEY = 32;

function readWaysIn(read: Reader): Pick<Settings, 'eventsKey' | 'hubSides' | 'hubs'> {
  const eventsKey = read.given('EVENTS_KEY');
  if (eventsKey !== undefined && (eventsKey.length < SHORTEST_KEY || /[^!-~]/.test(eventsKey))) {
    const wanted = `${SHORTEST_KEY} or more ASCII characters with no space`;
    throw new SettingError('EVENTS_KEY', `it must be ${wanted}, as from \`openssl rand -hex 32\``);
  }
  const ride = readHub(read, 'RIDE');
  const fare = readHub(read, 'FARE');
  const isNamed = (hub: HubSettings): boolean => Boolean(hub.connectionString ?? hub.namespace);
  // With no way in at all, both hubs are asked for, so that a lost setting is a fault and not a silence.
  const named = isNamed(fare) ? 'both' : isNamed(ride) ? 'ride' : eventsKey ? 'none' : 'both';
  const chosen = read.matching('HUBS', /^(both|ride|none)$/i, 'both, ride or none')?.toLowerCase();
  const hubSides = HUB_SIDES[(chosen ?? named) as typeof named];
  return { eventsKey, hubSides, hubs: { ride, fare: hubSides.length === 1 ? ride : fare } };
}

function readEndpoint(read: Reader, name: SettingName): string | undefined {
  // A query would be a signature, which must not be shown.
  if (read.given(name)?.includes('?')) {
    throw new SettingError(
      name,
      `it has a query; a shared access signature goes in ${name.split('_')[0]}_CONNECTION_STRING`,
    );
  }
  return read.matching(name, /^https:\/\/\S+$/, 'an https address');
}

function readStorage(read: Reader): StorageSettings {
  const tableEndpoint = readEndpoint(read, 'STORAGE_TABLE_ENDPOINT');
  const blobEndpoint = readEndpoint(read, 'STORAGE_BLOB_ENDPOINT');
  read.together('STORAGE_TABLE_ENDPOINT', 'STORAGE_BLOB_ENDPOINT', 'the table and blob endpoints');
  const prefix = read.matching('TABLE_PREFIX', ...PREFIX);
  return {
    folder: read.given('STORAGE_FOLDER'),
    connectionString:
      read.given('STORAGE_CONNECTION_STRING') ??
      (tableEndpoint ? undefined : read.given('AzureWebJobsStorage')),
    tableEndpoint,
    blobEndpoint,
    prefix,
    resultsPrefix: read.matching('RESULTS_PREFIX', ...PREFIX) ?? prefix,
  };
}

function readBackup(read: Reader): BackupSettings | undefined {
  const connectionString = read.given('BACKUP_CONNECTION_STRING');
  const blobEndpoint = readEndpoint(read, 'BACKUP_BLOB_ENDPOINT');
  const retentionSeconds = read.duration('BACKUP_RETENTION', DAY, 366);
  return (connectionString ?? blobEndpoint)
    ? { connectionString, blobEndpoint, retentionSeconds }
    : undefined;
}

function readCassandra(read: Reader): CassandraSettings | undefined {
  const hosts = /^[\w.-]+(:\d{1,5})?( *, *[\w.-]+(:\d{1,5})?)*$/;
  const isPort = ([, port]: string[]): boolean => Number(port) >= 1 && Number(port) <= 65_535;
  const points = read.parsed('CASSANDRA_CONTACT_POINTS', 'a list of host or host:port', (text) =>
    hosts.test(text) && [...text.matchAll(/:(\d+)/g)].every(isPort) ? text : undefined,
  );
  if (points === undefined) return undefined;
  read.together('CASSANDRA_USERNAME', 'CASSANDRA_PASSWORD', 'the user name and password');
  const tls = read.matching('CASSANDRA_TLS', /^(true|false)$/i, 'true or false');
  return {
    contactPoints: points.split(/ *, */),
    datacenter: read.given('CASSANDRA_DATACENTER') ?? DEFAULTS.CASSANDRA_DATACENTER,
    keyspace: read
      .matching('CASSANDRA_KEYSPACE', /^[a-z]\w{0,47}$/i, 'up to 48 letters, digits and underscores')
      .toLowerCase(),
    username: read.given('CASSANDRA_USERNAME'),
    password: read.given('CASSANDRA_PASSWORD'),
    tls: tls ? tls.toLowerCase() === 'true' : /:10350\b|\.cosmos(db)?\.azure\./.test(points),
  };
}

export const MAPPING_SETTINGS = ['COLUMN_NAMES', 'DISTANCE_UNIT', 'DATE_ORDER', 'DECIMAL'] as const;

const UNITS = { mi: DISTANCE_UNITS.mi, km: DISTANCE_UNITS.km };

function readMoney(read: Reader): Pick<Settings, 'conventions' | 'maxCents'> {
  const currency = read.parsed('CURRENCY', 'an ISO 4217 code, such as EUR', (text) =>
    isCurrencyCode(text.toUpperCase()) ? text.toUpperCase() : undefined,
  );
  const wanted = `a whole number from 1 to ${(MAX_CENTS / 100).toLocaleString('en-US')}, the largest amount that a trip can hold`;
  const maxCents = read.parsed('MAX_FARE', wanted, (text) => {
    const cents = /^\d+([,_]\d{3})*$/.test(text) ? Number(text.replace(/\D/g, '')) * 100 : 0;
    return cents > 0 && cents <= MAX_CENTS ? cents : undefined;
  });
  return {
    conventions: { units: read.choice('UNITS', UNITS), currency },
    maxCents: maxCents ?? (currency === undefined ? undefined : usualMaxCents(currency)),
  };
}

/** No error shows a value, since any of the three may have been given another's. */
function readWebhook(read: Reader): WebhookSettings | undefined {
  const url = read.given('WEBHOOK_URL');
  if (url === undefined) return undefined;
  const { protocol, hostname = '', username, password } = URL.parse(url) ?? {};
  const isLocal = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
  if (protocol !== 'https:' && !(protocol === 'http:' && isLocal))
    throw new SettingError('WEBHOOK_URL', 'it is not an https address, or an http one on this machine');
  if (username || password)
    throw new SettingError('WEBHOOK_URL', 'it has a user name or password; put a token in its path or query');
  const named = read.given('WEBHOOK_FORMAT')?.toLowerCase() ?? DEFAULTS.WEBHOOK_FORMAT;
  const format = WEBHOOK_FORMATS.find((each) => each === named);
  if (!format) throw new SettingError('WEBHOOK_FORMAT', 'it is not json, slack or teams');
  const secret = read.given('WEBHOOK_SECRET');
  const key = secret?.replace(/^whsec_/, '');
  if (key !== undefined && (key === '' || Buffer.from(key, 'base64').toString('base64') !== key)) {
    const advice = 'make one with `echo whsec_$(openssl rand -base64 32)`';
    throw new SettingError('WEBHOOK_SECRET', `it is not whsec_ and then base64; ${advice}`);
  }
  return { url, format, secret };
}

export function readMapping(env: Environment): Mapping {
  const read = new Reader(env);
  return {
    columns: read.parsed('COLUMN_NAMES', `a list of ${COLUMN_NAMES_FORM}`, parseColumnNames),
    distanceUnit: read.choice('DISTANCE_UNIT', DISTANCE_UNITS) ?? read.choice('UNITS', UNITS),
    dateOrder: read.choice('DATE_ORDER', DATE_ORDERS),
    decimal: read.choice('DECIMAL', DECIMAL_MARKS),
  };
}

/** Checks every setting, and throws a `SettingError` that names the first wrong one. */
export function readSettings(env: Environment): Settings {
  const read = new Reader(env);
  const zone = read.zone('TIME_ZONE');
  const takeover = ['PUBLISH_FROM', 'WINDOW_INTERVAL', 'NEIGHBORHOOD_FILE'] as const;
  const settings = {
    windowSeconds: read.duration('WINDOW_INTERVAL', 1, 31),
    sliceSeconds: read.duration('SLICE_INTERVAL', 1, 1),
    shards: read.parsed('SHARD_COUNT', 'a whole number from 1 to 1024', (text) =>
      /^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 1024 ? Number(text) : undefined,
    ),
    delaySeconds: {
      ride: read.duration('RIDE_WATERMARK_INTERVAL', 0, 31),
      fare: read.duration('FARE_WATERMARK_INTERVAL', 0, 31),
    },
    idleSeconds: read.duration('IDLE_TIMEOUT', 1, 31),
    zone,
    calendar: read.zone('CALENDAR_ZONE') ?? (read.given('TIME_ZONE') ? zone : undefined),
    rideOffset: read.choice('RIDE_TIME_OFFSET', { honor: /^honor$/i, ignore: /^ignore$/i }),
    mapping: readMapping(env),
    ...readMoney(read),
    cardPayments: read.parsed('CARD_PAYMENTS', PAYMENTS_FORM, parsePayments) ?? [],
    publishFrom: read.parsed('PUBLISH_FROM', 'a date or an ISO time', (text) => zone.parse(text)),
    unsetForTakeover: takeover.filter((name) => !read.given(name)),
    label: read.given('DATA_LABEL'),
    boundaries: {
      file: read.given('NEIGHBORHOOD_FILE'),
      nameField: read.given('NEIGHBORHOOD_NAME_FIELD'),
      idField: read.given('NEIGHBORHOOD_ID_FIELD'),
      layer: read.given('NEIGHBORHOOD_LAYER'),
    },
    ...readWaysIn(read),
    rereadGroup: read.matching('REREAD_CONSUMER_GROUP', ...ENTITY),
    storage: readStorage(read),
    backup: readBackup(read),
    cassandra: readCassandra(read),
    webhook: readWebhook(read),
    managedIdentityClientId: read.given('AZURE_CLIENT_ID'),
    closeSchedule: read.schedule('CLOSE_SCHEDULE'),
    exportSchedule: read.schedule('EXPORT_SCHEDULE'),
    insightsConnectionString: read.given('APPLICATIONINSIGHTS_CONNECTION_STRING'),
  };
  const { cassandra, storage } = settings;
  return {
    ...settings,
    resultsName: cassandra ? `keyspace ${cassandra.keyspace}` : `tables ${storage.resultsPrefix}`,
  };
}
