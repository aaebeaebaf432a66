import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { path, request, send } from '../../api';
import { formatCell } from '../../format';
import { Button } from '../../parts/button';
import { Dialog } from '../../parts/dialog';
import { Select } from '../../parts/form';
import { Facts } from '../../parts/layout';
import { Loaded, Notice } from '../../parts/states';
import { Typeahead } from '../../parts/typeahead';
import { Badge } from '../../parts/values';
import { useResource } from '../../resource';
import { unitHref, withQuery } from '../../router';
import { useIsAdmin } from '../../session';
import type { Rows, RuleGroup, RuleOutcome, TableInfo } from '../../types';

export type Row = Rows['rows'][number];

export function RowSearch({
  table,
  onChoose,
}: {
  table: TableInfo;
  onChoose: (row: Row) => void;
}): VNode | null {
  if (table.search.length === 0) return null;
  const fields = [...new Set([...table.search, ...table.fields])];
  return (
    <Typeahead<Rows>
      label={`Search ${table.name}`}
      pathFor={(text) => withQuery(path`records/tables/${table.name}/search`, { text, fields })}
      suggest={({ rows }) =>
        rows.map((row) => ({
          choose: () => onChoose(row),
          view: table.search.map((name, index) => (
            <span key={name} class={`clip ${index === 0 ? 'strong' : 'muted grow'}`}>
              {formatCell(row[name])}
            </span>
          )),
        }))
      }
    />
  );
}

/** One row, with the button that evaluates a rule group for it. */
export function RowDialog({ table, row }: { table: TableInfo; row: Row }): VNode {
  const id = formatCell(row[table.id]);
  const list = useResource<{ groups: RuleGroup[] }>('records/rules');
  const groups = list.data?.groups.filter((group) => group.table === table.name) ?? [];
  const [wanted, setWanted] = useState<string>();
  const group = groups.find(({ name }) => name === wanted) ?? groups[0];
  const [outcome, setOutcome] = useState<RuleOutcome>();

  async function evaluate(): Promise<void> {
    setOutcome(undefined);
    setOutcome(await request('GET', withQuery(path`records/rules/${group?.name ?? ''}/outcome`, { id })));
  }
  const apply = async (): Promise<void> =>
    setOutcome(await send<RuleOutcome>('POST', path`records/rules/${group?.name ?? ''}/apply`, { id }));
  const canStart = useIsAdmin() && outcome?.passed && !outcome.unitId;

  return (
    <Dialog
      staysOpen
      title={`${table.name} ${id}`}
      submit="Evaluate"
      disabled={!group}
      onSubmit={evaluate}
      beside={
        canStart &&
        group?.onPass && (
          <Button icon="run" onClick={apply}>
            Start {group.onPass}
          </Button>
        )
      }
    >
      <Facts
        facts={Object.fromEntries(
          Object.entries(row).map(([name, value]) => [
            name,
            value === null ? (
              <span key={name} class="faint">
                null
              </span>
            ) : (
              formatCell(value)
            ),
          ]),
        )}
      />
      <Loaded from={list}>
        {() =>
          group ? (
            <Select
              label="Rule group"
              hint="Evaluating changes nothing."
              value={group.name}
              choices={groups.map(({ name }) => [name, name])}
              onChoose={(name) => {
                setWanted(name);
                setOutcome(undefined);
              }}
            />
          ) : (
            <p class="muted">This table has no rule groups.</p>
          )
        }
      </Loaded>
      <div aria-live="polite" hidden={!outcome}>
        {outcome && <Outcome {...outcome} />}
      </div>
    </Dialog>
  );
}

function Outcome({ passed, rules, unitId }: RuleOutcome): VNode {
  return (
    <Notice tone={passed ? 'good' : 'warn'}>
      <div class="runs">
        <strong>{passed ? 'The row passes' : 'The row does not pass'}</strong>
        {rules.map((rule) => (
          <div key={rule.name}>
            {rule.name}
            <Badge tone={rule.passed ? 'succeeded' : 'failed'}>{rule.passed ? 'Passed' : 'Failed'}</Badge>
          </div>
        ))}
        {unitId && <a href={unitHref(unitId)}>Open the unit that was started</a>}
      </div>
    </Notice>
  );
}
