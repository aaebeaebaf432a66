import { runProgram } from '../../cli/program';
import { Session } from '../../cli/session';
import { Output } from '../../cli/terminal/output';
import { untilUnit, useTemporal } from '../support/temporal';

const temporal = useTemporal();
afterEach(() => jest.restoreAllMocks());

test('cancel by filter spares a unit that was released after it was listed', async () => {
  const units = await temporal.serve({ name: 'Echo', execute: () => 1 });
  const { id } = await units.executeAsync('Echo', 1, { onHold: true, delay: '1d' });
  const listed = (await units.get(id))!;
  expect(listed.status).toBe('held');
  jest.spyOn(Session.prototype, 'connect').mockResolvedValue(units);
  jest.spyOn(units, 'list').mockImplementation(async function* () {
    yield listed;
    await units.release(id);
    await untilUnit(units, id, { status: 'scheduled' });
  });
  const result = jest.spyOn(Output.prototype, 'result').mockReturnValue();

  await runProgram(['cancel', '--status', 'held', '--yes']);
  expect(result.mock.calls[0]?.[0]).toMatchObject({ changed: 0, skipped: [{ id }] });
  expect(await units.get(id)).toMatchObject({ status: 'scheduled' });
});
