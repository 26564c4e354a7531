import { expect, test } from 'vitest';
import { encodeFare } from '../../../src/domain/messages/fare-message.js';
import { decodeFields } from '../../support/halves.js';

test('a fare with a trip id is written so that it is read with that id', () => {
  const fields = { tripId: 'B8F5', fareAmount: '12', tipAmount: '1.75' };
  expect(decodeFields('fare', encodeFare(fields))).toMatchObject(fields);
});
