import { parseInstant } from './duration';
import { type Json, mergeInput } from './json';
import { checkSize, MAX_MESSAGE_BYTES, MAX_VALUE_BYTES } from './limits';
import { SIGNALS } from './protocol';
import type { UnitTemplate } from './stored';

export interface Steering {
  name: string;
  argument?: Json;
}

/** A unit after a signal. The client uses this too, to be exact about signals that no worker has seen. */
export function steer(unit: UnitTemplate, { name, argument }: Steering): UnitTemplate {
  switch (name) {
    case SIGNALS.hold:
      return { ...unit, options: { ...unit.options, onHold: true } };
    case SIGNALS.release: {
      const input = mergeInput(unit.input, argument);
      checkSize(input, 'the input with moreInput', MAX_VALUE_BYTES);
      // Both go into each checkpoint.
      if (unit.plan) checkSize([unit.plan, input], `the ${unit.plan.kind} with moreInput`, MAX_MESSAGE_BYTES);
      return { ...unit, input, options: { ...unit.options, onHold: false } };
    }
    case SIGNALS.reschedule: {
      const skipUntil = parseInstant(argument, 'when').toISOString();
      return { ...unit, options: { ...unit.options, skipUntil, delay: 0 } };
    }
    default:
      return unit;
  }
}
