import type { VNode } from 'preact';
import { shortName } from './format';
import { Icon } from './parts/icon';
import { type Suggestion, Typeahead } from './parts/typeahead';
import { StatusBadge } from './parts/values';
import { correlationHref, go, unitHref, withQuery } from './router';
import type { Unit } from './types';

const ID = 'unit-search';

addEventListener('keydown', (event) => {
  if (event.key !== '/' || (event.target as Element).closest('input, textarea, select, dialog')) return;
  event.preventDefault();
  document.getElementById(ID)?.focus();
});

export function UnitSearch(): VNode {
  return (
    <search class="search">
      <Typeahead
        id={ID}
        label="Find by name, reference id or correlation id"
        pathFor={(text) => withQuery('suggestions', { text })}
        suggest={suggest}
      />
      <kbd aria-hidden="true">/</kbd>
    </search>
  );
}

function suggest({ units }: { units: Unit[] }, text: string): Suggestion[] {
  const typed = text.trim().toLowerCase();
  const correlationIds = new Set(
    units.map((unit) => unit.correlationId).filter((id) => id.toLowerCase().startsWith(typed)),
  );
  const exact = units.filter((unit) => unit.referenceId === text.trim());
  return [
    ...exact.map(suggestUnit),
    ...[...correlationIds].slice(0, 3).map(suggestCorrelation),
    ...units.filter((unit) => !exact.includes(unit)).map(suggestUnit),
  ];
}

function suggestUnit(unit: Unit): Suggestion {
  return {
    choose: () => go(unitHref(unit.id)),
    view: (
      <>
        <span class="strong clip">{shortName(unit)}</span>
        <span class="mono muted clip grow">{unit.referenceId ?? unit.correlationId}</span>
        <StatusBadge status={unit.status} />
      </>
    ),
  };
}

function suggestCorrelation(id: string): Suggestion {
  return {
    choose: () => go(correlationHref(id)),
    view: (
      <>
        <Icon name="tree" />
        <span class="strong clip grow">{id}</span>
        <span class="muted">Timeline</span>
      </>
    ),
  };
}
