import { expect, test } from 'vitest';
import { InputNotes } from '../../../src/domain/progress/input-notes.js';

const waiting = (count) => ({ rides: { unmatched: count }, fares: { unmatched: count } });

test('the explanation of a poor join goes once more halves have met', () => {
  const notes = new InputNotes();
  notes.explainJoin('The times differ by an hour.', waiting(9));
  expect(notes.toStatus(waiting(9), { causes: [] }).warnings).toEqual(['The times differ by an hour.']);
  expect(notes.toStatus(waiting(0), { causes: [] }).warnings).toEqual([]);
});
