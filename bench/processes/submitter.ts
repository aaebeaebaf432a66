import { connect, ExecutionUnit } from 'execution-units';
import { noop } from '../handlers';
import { serve } from '../remote';
import { memory } from './memory';

function* units(total: number, invalidIndex: number): Iterable<() => ExecutionUnit> {
  for (let n = 0; n < total; n++) {
    const builder = ExecutionUnit.configure().withHandler(noop).withPayload({ n });
    yield () => (n === invalidIndex ? builder.withPriority(-1) : builder).build();
  }
}

const api = {
  async submit(where: { address: string; taskQueue: string }, total: number, invalidIndex: number) {
    const client = await connect(where);
    const { rejected, ...counts } = await client.submitAll(units(total, invalidIndex));
    return { ...counts, rejected: rejected.map(({ index }) => index) };
  },
  memory,
};

export type SubmitterApi = typeof api;
serve(api);
