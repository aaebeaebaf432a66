import { useTemporal } from '../support/temporal';
import { accessContract } from './contract/access';
import { afterCommitContract } from './contract/after-commit';
import { cloneContract } from './contract/clone';
import { errorLogContract } from './contract/error-log';
import { handlerContract } from './contract/handler';
import { processesContract } from './contract/processes';
import { relayContract } from './contract/relay';
import { rulesContract } from './contract/rules';
import { schemaContract } from './contract/schema';
import { selectorContract } from './contract/selector';
import { storedSampleContract } from './contract/stored-sample';
import { switchesContract } from './contract/switches';
import { triggerContract } from './contract/triggers';
import { unitOfWorkContract } from './contract/unit-of-work';
import { useStore } from './stores';

describe.each(['sqlite', 'postgres'] as const)('on %s', (dialect) => {
  const store = useStore(dialect);
  const temporal = useTemporal();
  describe('the schema', () => schemaContract(store));
  describe('a unit of work', () => unitOfWorkContract(store));
  describe('triggers', () => triggerContract(store));
  describe('after the commit', () => afterCommitContract(store));
  describe('the error log', () => errorLogContract(store));
  describe('a selector', () => selectorContract(store));
  describe('permissions', () => accessContract(store));
  describe('rules', () => rulesContract(store));
  describe('clone', () => cloneContract(store));

  describe('with Temporal', () => {
    describe('the relay', () => relayContract(store, temporal));
    describe('several processes', () => processesContract(store, temporal));
    describe('switches', () => switchesContract(store, temporal));
    describe('a handler', () => handlerContract(store, temporal));
    describe('the stored sample', () => storedSampleContract(store, temporal));
  });
});
