import { mergeInput } from './json';
import { compact } from './objects';
import { mergeOptions } from './options';
import type { UnitTemplate } from './stored';

/** Turns a call by a definition's name into a call of its handler. The call's own settings win. */
export function applyDefinition<Call extends UnitTemplate>(call: Call, definition: UnitTemplate): Call {
  return compact({
    ...definition,
    ...compact(call),
    handler: definition.handler,
    label: call.label ?? definition.label ?? call.handler,
    input: mergeInput(definition.input, call.input),
    options: mergeOptions(definition.options, call.options),
    defaults: definition.defaults,
  });
}
