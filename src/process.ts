import { checkSize, MAX_MESSAGE_BYTES } from './limits';
import { compact } from './objects';
import type { RunOptions } from './options';
import type { Plan, UnitTemplate } from './stored';
import { type Process, TEMPLATE } from './target';
import { storedOptions, unlessEmpty } from './template';
import { encodeValue } from './values';

/** Makes a target of a plan. `defaults` rank as a handler's do. */
export function defineProcess<Data>(name: string, plan: Plan, defaults: RunOptions = {}): Process<Data> {
  const template = compact<UnitTemplate>({
    handler: name,
    input: encodeValue(defaults.payload, 'payload'),
    defaults: unlessEmpty(storedOptions(defaults)),
    plan,
  });
  checkSize(template, `the ${plan.kind} "${name}"`, MAX_MESSAGE_BYTES);
  return Object.freeze({ name, [TEMPLATE]: template });
}
