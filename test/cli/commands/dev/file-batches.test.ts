import { expect, test } from 'vitest';
import { asBatches, fileBatches } from '../../../../src/cli/commands/dev/file-batches.js';
import { chunksOf } from '../../../../src/domain/time/spans.js';

async function orderOf(rideCut, fareCut) {
  const fileOf = (side, rows, cut) => {
    const records = Array.from({ length: rows }, (_, line) => ({ side, line }));
    return { sides: [side], batches: () => asBatches(chunksOf(records, cut)) };
  };
  const files = [fileOf('ride', 700, rideCut), fileOf('ride', 900, rideCut), fileOf('fare', 1100, fareCut)];
  const order = [];
  for await (const batch of fileBatches({ files }))
    for (let row = 0; row < batch.size; row++) order.push(batch.recordOf(row, 'ride'));
  return order;
}

test('rides and fares take turns, in an order that does not depend on how their readers cut them', async () => {
  const order = await orderOf(5000, 5000);
  expect(order).toHaveLength(2700);
  expect(order.findIndex(({ side }) => side === 'fare')).toBe(512);
  expect(await orderOf(7, 333)).toEqual(order);
  expect(await orderOf(600, 1)).toEqual(order);
});
