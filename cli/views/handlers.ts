import { formatDuration } from '../../src/duration';
import type { HandlerRecord } from '../../src/operations-api';
import { unlessEmpty } from '../../src/template';
import { fields, table } from '../terminal/table';
import { type Line, type Span, styled } from '../terminal/text';
import { value } from './format';

export function handlerTable(handlers: readonly HandlerRecord[], width: number): Line[] {
  return table(
    handlers,
    [
      { title: 'name', cell: (row) => row.name },
      { title: 'kind', cell: kind },
      { title: 'state', cell: state },
      { title: 'task queue', cell: (row) => row.taskQueue, shrink: true },
      { title: 'limits', cell: limits, shrink: true },
      { title: 'overridden', cell: (row) => Object.keys(row.override ?? {}).join(', '), shrink: true },
      { title: 'on', cell: (row) => row.on.join(', '), shrink: true },
      { title: 'description', cell: (row) => row.description, shrink: true },
    ],
    width,
  );
}

export function handlerDetails(handler: HandlerRecord): Line[] {
  return fields({
    Name: handler.name,
    Kind: kind(handler),
    Description: handler.description,
    State: state(handler),
    'Task queue': handler.taskQueue,
    Limits: limits(handler) || undefined,
    On: handler.on,
    Defaults: value(unlessEmpty(handler.defaults)),
    Override: value(handler.override),
    'Input schema': value(handler.inputSchema),
  });
}

function kind({ kind, handler }: HandlerRecord): string {
  return handler === undefined ? kind : `${kind} of ${handler}`;
}

function state({ served, paused, disabled }: HandlerRecord): Span {
  const faults = [disabled && 'disabled', paused && 'paused', !served && 'no worker'].filter(Boolean);
  return faults.length === 0 ? styled('green', 'served') : styled('yellow', faults.join(', '));
}

function limits({ concurrency, rateLimit }: HandlerRecord): string {
  const scope = ({ keyed }: { keyed?: boolean }): string => (keyed ? ' per key' : '');
  return [
    concurrency && `${concurrency.limit} at once${scope(concurrency)}`,
    rateLimit && `${rateLimit.limit}/${formatDuration(rateLimit.per)}${scope(rateLimit)}`,
  ]
    .filter(Boolean)
    .join(', ');
}
