/** What draws people to a place, which sets its busy hours. */
export type Kind = 'office' | 'home' | 'night' | 'station' | 'airport' | 'outer';

export interface Point {
  lon: number;
  lat: number;
}

export interface Spot extends Point {
  /** How far trips scatter around it, in miles. */
  spread: number;
  /** Its share of trips, in no unit. */
  weight: number;
  kind: Kind;
  /** The share of riders who pay by card. */
  cards: number;
  /** Scales the usual tip. */
  generosity: number;
}

type Row = [lon: number, lat: number, spread: number, weight: number, cards: number, generosity: number];

/** Made up to resemble the city. No figure here is a measurement. */
const ROWS: Record<Kind, Row[]> = {
  office: [
    [-73.9845, 40.757, 0.25, 90, 0.52, 0.95], // Times Square
    [-73.9745, 40.7585, 0.22, 95, 0.62, 1.05], // Midtown East
    [-73.989, 40.7405, 0.22, 70, 0.63, 1.05], // Flatiron
    [-74.0095, 40.7085, 0.14, 28, 0.64, 1.1], // Financial District
    [-74.007, 40.7185, 0.16, 28, 0.66, 1.15], // Tribeca
  ],
  station: [
    [-73.992, 40.7505, 0.12, 50, 0.5, 0.9], // Penn Station
    [-73.9775, 40.752, 0.1, 35, 0.58, 1], // Grand Central
  ],
  home: [
    [-73.9625, 40.7675, 0.17, 65, 0.56, 1], // Lenox Hill
    [-73.9535, 40.779, 0.19, 65, 0.56, 1], // Yorkville
    [-73.9825, 40.774, 0.15, 42, 0.57, 1], // Lincoln Square
    [-73.973, 40.79, 0.17, 42, 0.56, 1], // Upper West Side
    [-73.9795, 40.7425, 0.16, 48, 0.58, 1], // Kips Bay
    [-73.963, 40.806, 0.16, 11, 0.5, 0.95], // Morningside Heights
  ],
  night: [
    [-74.0025, 40.7345, 0.2, 50, 0.63, 1.15], // West Village
    [-73.9845, 40.728, 0.2, 48, 0.6, 1.05], // East Village
    [-74.0, 40.745, 0.18, 45, 0.6, 1.1], // Chelsea
    [-73.9995, 40.7235, 0.15, 28, 0.62, 1.1], // SoHo
    [-73.988, 40.718, 0.16, 20, 0.55, 1], // Lower East Side
    [-73.991, 40.763, 0.15, 30, 0.5, 1], // Hell's Kitchen
    [-73.954, 40.7135, 0.3, 11, 0.62, 1.1], // Williamsburg
  ],
  airport: [
    [-73.7835, 40.6455, 0.14, 16, 0.54, 0.95], // JFK
    [-73.8715, 40.7725, 0.06, 21, 0.7, 1.05], // LaGuardia
  ],
  outer: [
    [-73.946, 40.811, 0.3, 8, 0.36, 0.85], // Harlem
    [-73.942, 40.796, 0.18, 7, 0.36, 0.85], // East Harlem
    [-73.937, 40.846, 0.2, 3, 0.35, 0.85], // Washington Heights
    [-73.988, 40.692, 0.32, 8, 0.62, 1.05], // Downtown Brooklyn
    [-73.977, 40.675, 0.4, 6, 0.68, 1.1], // Park Slope
    [-73.944, 40.68, 0.7, 4, 0.45, 0.9], // Bedford-Stuyvesant
    [-73.921, 40.698, 0.5, 2, 0.5, 0.95], // Bushwick
    [-73.958, 40.636, 1.1, 2, 0.35, 0.8], // Flatbush
    [-73.94, 40.748, 0.3, 5, 0.5, 0.95], // Long Island City
    [-73.918, 40.764, 0.4, 7, 0.42, 0.9], // Astoria
    [-73.893, 40.744, 0.6, 4, 0.28, 0.8], // Jackson Heights
    [-73.833, 40.722, 1.2, 2, 0.38, 0.85], // Forest Hills
    [-73.897, 40.842, 0.9, 2, 0.24, 0.75], // The Bronx
  ],
};

export const SPOTS: readonly Spot[] = (Object.keys(ROWS) as Kind[]).flatMap((kind) =>
  ROWS[kind].map(([lon, lat, spread, weight, cards, generosity]) => ({
    lon,
    lat,
    spread,
    weight,
    kind,
    cards,
    generosity,
  })),
);

export const WILLIAMSBURG = SPOTS.findLastIndex(({ kind }) => kind === 'night');

export const MILES_PER_DEGREE = { lon: 52.4, lat: 69 };

export function milesBetween(a: Point, b: Point): number {
  const east = (a.lon - b.lon) * MILES_PER_DEGREE.lon;
  const north = (a.lat - b.lat) * MILES_PER_DEGREE.lat;
  return Math.sqrt(east * east + north * north);
}
