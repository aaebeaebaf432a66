import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { capitalise, formatMoment, formatRelative, shortName } from '../format';
import { unitHref } from '../router';
import { Store, useStore } from '../store';
import type { Status, Unit, UnitError } from '../types';
import { Button } from './button';

export const clock = new Store(0);
setInterval(() => clock.set(clock.value + 1), 1000);

export function Time({ at }: { at: string }): VNode {
  useStore(clock);
  return (
    <time dateTime={at} title={formatMoment(at)}>
      {formatRelative(at, Date.now())}
    </time>
  );
}

export function Badge({ tone, children }: { tone: string; children: string }): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function StatusBadge({ status }: { status: Status }): VNode {
  return <Badge tone={`dotted ${status}`}>{capitalise(status)}</Badge>;
}

export function UnitLink({ unit }: { unit: Unit }): VNode {
  return (
    <a class="strong clip" href={unitHref(unit.id)} title={unit.name}>
      {shortName(unit)}
    </a>
  );
}

export function CopyButton({ text, what }: { text: string; what: string }): VNode | null {
  if (!isSecureContext) return null;
  return (
    <Button
      look="quiet"
      icon="copy"
      label={`Copy ${what}`}
      done="Copied."
      onClick={() => navigator.clipboard.writeText(text)}
    />
  );
}

const SHOWN_CHARACTERS = 20_000;
const JSON_PARTS = /("[^"\\]*(?:\\.[^"\\]*)*":?|-?\d[\d.e+-]*|true|false|null)/;

export function JsonView({ value }: { value: unknown }): VNode {
  const [whole, setWhole] = useState(false);
  const text = JSON.stringify(value, undefined, 2);
  const isLong = text.length > SHOWN_CHARACTERS;
  const coloured = (part: string, index: number): VNode | string =>
    index % 2 === 0 ? (
      part
    ) : (
      <span class={part.endsWith(':') ? 'key' : part.startsWith('"') ? 'text' : 'literal'}>{part}</span>
    );
  return (
    <>
      <pre class="code" tabIndex={0}>
        {whole ? text : text.slice(0, SHOWN_CHARACTERS).split(JSON_PARTS).map(coloured)}
      </pre>
      {isLong && !whole && <Button onClick={() => setWhole(true)}>Show the rest</Button>}
    </>
  );
}

export function ErrorView({ error }: { error: UnitError }): VNode {
  return (
    <div class="error">
      <p>
        {error.type !== 'Error' && <strong>{error.type} </strong>}
        <span>{error.message}</span>
      </p>
      {error.stack && (
        <details>
          <summary>Stack</summary>
          <pre class="code" tabIndex={0}>
            {error.stack}
          </pre>
        </details>
      )}
    </div>
  );
}
