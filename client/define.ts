import { rejectUnknownOptions } from '../src/checks';
import type { DefinitionOptions } from '../src/client-api';
import { checkName } from '../src/identity';
import { RUN_OPTIONS } from '../src/options';
import type { UnitTemplate } from '../src/stored';
import { toTemplate } from '../src/template';
import { author, controlChange } from './control';
import type { ClientInternals } from './internals';

export async function define(
  { control }: ClientInternals,
  name: string,
  options: DefinitionOptions | null,
): Promise<void> {
  const change = controlChange(
    'definition',
    checkName(name, 'name'),
    options === null ? undefined : checkDefinition(options),
  );
  await control.store.write([change], author());
}

function checkDefinition(definition: DefinitionOptions): UnitTemplate {
  rejectUnknownOptions(definition, [...RUN_OPTIONS, 'handler', 'name', 'correlationId'], 'a definition');
  const { handler, ...options } = definition;
  // Each call is a unit of its own, so none can take a built unit's reference id.
  const { referenceId, ...template } = toTemplate(handler, undefined, options);
  return template;
}
