import { expect, test } from 'vitest';
import { Domain, domainOptionsOf, Module } from '../index.js';

test('domainOptionsOf gives what a module states about its domains', () => {
  const body = () => undefined;
  expect(domainOptionsOf(Module('One', {}, body, { edge: 'falling' }))).toEqual([{ edge: 'falling' }]);
  const Two = Module('Two', { a: Domain({}, { reset: 'none' }), b: Domain({}) }, body);
  expect(domainOptionsOf(Two)).toEqual([{ reset: 'none' }, {}]);
  expect(() => domainOptionsOf(() => Two)).toThrow('Expected a Module');
});
