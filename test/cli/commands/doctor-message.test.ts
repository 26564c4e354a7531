import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { runCli } from '../../support/cli.js';

const CITY = ['--neighborhoods', 'docs/your-fleet/districts.geojson'];

async function explained(input, flags = CITY) {
  const { code, stdout, stderr } = await runCli(['doctor', '--message', '-', '--json', ...flags], { input });
  expect(stdout, stderr).not.toBe('');
  return { code, ...JSON.parse(stdout) };
}

test('a wrapped whole trip gets the names that it lacks, with latitude first told by the boundaries', async () => {
  const data = {
    driver: { id: 'D7' },
    jobRef: 'J-1',
    when: [1718388131, 1718389000],
    route: {
      metres: 4200,
      points: [
        [38.7107, -9.1393],
        [38.7369, -9.1466],
      ],
    },
    bill: { total: 9.9, price: 8.4, gorjeta: 1.5 },
  };
  const body = gzipSync(JSON.stringify({ specversion: '1.0', data }));
  const { code, accepted, proposal } = await explained(body);
  expect([code, accepted, proposal.accepted]).toEqual([1, 0, 1]);
  expect(proposal.columnNames.split(',')).toEqual([
    'trip_id=jobRef',
    'pickup_time=when.0',
    'distance=route.metres',
    'pickup_lon=route.points.0.1',
    'pickup_lat=route.points.0.0',
    'dropoff_lon=route.points.1.1',
    'dropoff_lat=route.points.1.0',
    'fare=bill.price',
    'tip=bill.gorjeta',
    'total=bill.total',
  ]);
  const mended = await explained(body, [...CITY, '--column', proposal.columnNames]);
  expect(mended).toMatchObject({ code: 0, accepted: 1, proposal: null, examples: [{ missing: [] }] });
  expect(mended.examples[0].fields.map(({ read }) => read)).toEqual(
    expect.arrayContaining(['2024-06-14T18:02:11Z', '4200 m', '38.7107, in Baixa']),
  );
});

test("the reference's fare needs nothing, and CSV under unknown headers gets names", async () => {
  const fare = await explained('7A21,5550142,CMT,2013-01-15 08:10:00,CRD,11,0,0.5,2.3,0,13.8');
  expect(fare).toMatchObject({ code: 0, accepted: 1, proposal: null, examples: [{ sides: ['fare'] }] });
  expect(fare.examples[0].fields).toContainEqual({ field: 'tip', member: '9', written: '2.3', read: '2.3' });
  const { proposal } = await explained('order_no;preco;gorjeta\nA1;8,40;1,50\n');
  expect(proposal.columnNames).toBe('trip_id=order_no,fare=preco,tip=gorjeta');
});

test('what holds no record, or cannot be read, says so', async () => {
  expect(await explained('')).toMatchObject({ code: 1, read: 0 });
  expect(await explained('{"a":')).toMatchObject({
    code: 1,
    examples: [],
    rejected: [{ detail: 'the body is not valid JSON' }],
  });
  expect(await runCli(['doctor', '--message', 'missing.json'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--message: missing.json cannot be read'),
  });
});

test('a row whose quoted field spans lines is shown with its fields', async () => {
  const { accepted, examples } = await explained('trip_id,note,fare,tip\nJ-1,"left\na bag",8.4,1.5\n');
  expect(accepted).toBe(1);
  expect(examples[0].fields).toContainEqual({ field: 'tip', member: 'tip', written: '1.5', read: '1.5' });
});
