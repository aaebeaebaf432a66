import { accessContract } from './contract/access';
import { afterCommitContract } from './contract/after-commit';
import { cloneContract } from './contract/clone';
import { errorLogContract } from './contract/error-log';
import { rulesContract } from './contract/rules';
import { schemaContract } from './contract/schema';
import { selectorContract } from './contract/selector';
import { triggerContract } from './contract/triggers';
import { unitOfWorkContract } from './contract/unit-of-work';
import { useStore } from './stores';

describe.each(['sqlite', 'postgres'] as const)('on %s', (dialect) => {
  const store = useStore(dialect);
  describe('the schema', () => schemaContract(store));
  describe('a unit of work', () => unitOfWorkContract(store));
  describe('triggers', () => triggerContract(store));
  describe('after the commit', () => afterCommitContract(store));
  describe('the error log', () => errorLogContract(store));
  describe('a selector', () => selectorContract(store));
  describe('permissions', () => accessContract(store));
  describe('rules', () => rulesContract(store));
  describe('clone', () => cloneContract(store));
});
