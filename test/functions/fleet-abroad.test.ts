// A made-up fleet in Lisbon, connected by settings alone. Its meters and its payment system share only a trip id.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Dice } from '../../generator/sample/dice.js';
import { scratchFolder } from '../support/cli.js';
import { listen } from './support.js';

const TRIPS = 400;
const DISTRICTS = ['Belém', 'Estrela', 'São Vicente'];
const KM_IN_A_MILE = 1.609344;

const COLUMNS = {
  trip_id: 'viagem.id',
  revision: 'versao',
  pickup_datetime: 'recolha.hora',
  pickup_lon: 'recolha.ponto.coordinates.0',
  pickup_lat: 'recolha.ponto.coordinates.1',
  distance: 'taximetro.percurso',
  fare: 'pagamento.valor',
  tip: 'pagamento.gorjeta',
};

/** The districts are strips, each a tenth of a degree wide. */
const westOf = (district: number) => -9.4 + district / 10;

function settings() {
  const features = DISTRICTS.map((name, district) => {
    const west = westOf(district);
    const east = westOf(district + 1);
    const ring = [
      [west, 38.6],
      [east, 38.6],
      [east, 38.8],
      [west, 38.8],
      [west, 38.6],
    ];
    return { type: 'Feature', properties: { name }, geometry: { type: 'Polygon', coordinates: [ring] } };
  });
  const file = join(scratchFolder(), 'lisboa.geojson');
  writeFileSync(file, JSON.stringify({ type: 'FeatureCollection', features }));
  return {
    NEIGHBORHOOD_FILE: file,
    COLUMN_NAMES: Object.entries(COLUMNS)
      .map((pair) => pair.join('='))
      .join(),
    TIME_ZONE: 'Europe/Lisbon',
    DATE_ORDER: 'day-first',
    DECIMAL: 'comma',
    DISTANCE_UNIT: 'km',
    CURRENCY: 'EUR',
  };
}

const drawRide = (dice: Dice) => ({
  hour: 10 + dice.below(4),
  minute: 10 + dice.below(50),
  district: dice.below(DISTRICTS.length),
  km: 1 + dice.below(20),
});

const meterMessage = (id: string, versao: number, { hour, minute, district, km }) => ({
  viagem: { id },
  versao,
  recolha: {
    hora: `05/07/2024 ${hour}:${minute}:00`,
    ponto: { type: 'Point', coordinates: [westOf(district) + 0.05, 38.7] },
  },
  taximetro: { percurso: km },
});

const euros = (cents: number) => (cents / 100).toFixed(2).replace('.', ',');

/** The messages of a day, shuffled and some repeated, and the sums that they must give for each window and district. */
function makeDay(dice: Dice) {
  const messages: object[] = [];
  const sums = new Map<string, { rides: number; tipCents: number; centimiles: number }>();
  for (let trip = 0; trip < TRIPS; trip++) {
    const id = `LX-${trip}`;
    const rides = Array.from({ length: dice.chance(0.25) ? 3 : 1 }, () => drawRide(dice));
    const tipCents = dice.below(400);
    const payment = {
      viagem: { id },
      pagamento: { valor: euros(500 + dice.below(2000)), gorjeta: euros(tipCents) },
    };
    messages.push(payment, ...rides.map((ride, versao) => meterMessage(id, versao, ride)));

    // Lisbon's summer time is an hour ahead of UTC.
    const { hour, district, km } = rides.at(-1);
    const name = `${Date.UTC(2024, 6, 5, hour - 1)} ${DISTRICTS[district]}`;
    const sum = sums.get(name) ?? { rides: 0, tipCents: 0, centimiles: 0 };
    sum.rides++;
    sum.tipCents += tipCents;
    sum.centimiles += Math.round((100 * km) / KM_IN_A_MILE);
    sums.set(name, sum);
  }
  const shuffled = [...messages, ...messages.filter(() => dice.chance(0.3))]
    .map((message) => ({ message, order: dice.fraction() }))
    .sort((a, b) => a.order - b.order);
  return { messages: shuffled.map(({ message }) => message), sums };
}

test('a fleet abroad gets the right map under shuffling, repeats and kill -9', async () => {
  const { messages, sums } = makeDay(new Dice(23));
  const unanswered = new Set<object[]>();
  while (messages.length > 0) unanswered.add(messages.splice(0, 20));
  const args = ['--data-dir', scratchFolder()];
  const env = settings();

  // The sender has eight posts under way, and repeats those that had no answer.
  async function send(app, killAfter = Infinity) {
    const queue = [...unanswered];
    let answers = 0;
    async function sender() {
      for (let batch = queue.shift(); batch && answers < killAfter; batch = queue.shift()) {
        const answer = await app.post(batch).catch(() => undefined);
        if (!answer) return;
        expect(answer).toMatchObject({ status: 200, accepted: batch.length, rejected: [] });
        unanswered.delete(batch);
        if (++answers === killAfter) expect((await app.stop('SIGKILL')).signal).toBe('SIGKILL');
      }
    }
    await Promise.all(Array.from({ length: 8 }, sender));
  }

  for (const killAfter of [7, 12]) await send(await listen(args, { env }), killAfter);
  expect(unanswered.size).toBeGreaterThan(0);
  const app = await listen(args, { env });
  await send(app);
  const { summary } = await app.settled();

  const { rows } = await app.json('/api/stats?from=2024-07-01&limit=1000');
  const found = rows.map(({ windowStart, neighborhood, rides, totalTip, totalMiles }) => [
    `${Date.parse(windowStart)} ${neighborhood}`,
    { rides, tipCents: Math.round(totalTip * 100), centimiles: Math.round(totalMiles * 100) },
  ]);
  expect(new Map(found)).toEqual(sums);
  const sound = { unmatched: 0, malformed: 0, implausible: 0 };
  expect(summary).toMatchObject({ trips: TRIPS, rides: sound, fares: sound });
  expect([summary.rides.voided, summary.fares.voided]).toEqual([undefined, undefined]);
});
