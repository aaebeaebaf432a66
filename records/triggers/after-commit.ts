import { mergeInput } from '../../src/json';
import { chunked } from '../../src/objects';
import { identify } from '../../src/spec';
import type { UnitSpec, UnitTemplate } from '../../src/stored';
import { encodeValue } from '../../src/values';
import type { RowsChanged } from './events';

const IDS_PER_UNIT = 200;

export function afterCommitUnits(unit: UnitTemplate, { table, event, ids }: RowsChanged): UnitSpec[] {
  return chunked(ids, IDS_PER_UNIT).map((chunk) => {
    const input = encodeValue({ table, event, ids: chunk }, 'input');
    return identify({ ...unit, input: mergeInput(unit.input, input) });
  });
}
