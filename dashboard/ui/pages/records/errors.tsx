import type { VNode } from 'preact';
import { SEVERITIES } from '../../../../records/error-log-api';
import { capitalise, formatCell } from '../../format';
import { FilterInput, Select } from '../../parts/form';
import { Card, Page } from '../../parts/layout';
import { Pager } from '../../parts/pager';
import { Empty, Loaded } from '../../parts/states';
import { Badge, ErrorView, Time } from '../../parts/values';
import { useResource } from '../../resource';
import { go, hrefWith, usePlace, withQuery } from '../../router';
import type { ErrorEntries } from '../../types';

const REFRESH_MS = 10_000;
const SHOWN_IDS = 10;
const TEXT_FILTERS = { text: 'Text', table: 'Table', handler: 'Trigger or handler', rowId: 'Row id' };
const TONES = { info: 'info', warning: 'warn', error: 'bad', critical: 'bad dotted' };

export function ErrorsPage(): VNode {
  const place = usePlace();
  const given = Object.fromEntries(place.query);
  const page = useResource<ErrorEntries>(withQuery('records/errors', given), REFRESH_MS);
  const change = (name: string) => (value: string) =>
    go(hrefWith(place, { [name]: value, cursor: undefined }));
  return (
    <Page
      title="Error log"
      about="Errors from triggers and units of work, kept through the rollbacks that they caused"
    >
      <div class="filters columns">
        {Object.entries(TEXT_FILTERS).map(([name, label]) => (
          <FilterInput key={name} label={label} value={given[name] ?? ''} onCommit={change(name)} />
        ))}
        <Select
          label="Severity"
          value={given.severity}
          choices={[['', 'Any'], ...SEVERITIES.map((level) => [level, capitalise(level)] as const)]}
          onChoose={change('severity')}
        />
      </div>
      <Card>
        <Loaded from={page}>
          {({ entries, cursor }) =>
            entries.length === 0 ? (
              <Empty
                icon="check"
                title={place.query.size > 0 ? 'No entry matches' : 'No errors have been logged'}
              />
            ) : (
              <>
                <ol class="entries">
                  {entries.map((entry) => (
                    <Entry key={entry.id} entry={entry} />
                  ))}
                </ol>
                <Pager next={cursor}>Newest first</Pager>
              </>
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}

function Entry({ entry }: { entry: ErrorEntries['entries'][number] }): VNode {
  const { severity, handler, table, module, action, externalId, rowIds, fields } = entry;
  const more = rowIds.length > SHOWN_IDS ? ` and ${rowIds.length - SHOWN_IDS} more` : '';
  const rows = rowIds.length > 0 ? rowIds.slice(0, SHOWN_IDS).join(', ') + more : undefined;
  const facts = [['rows', rows], ['external id', externalId], ...Object.entries(fields ?? {})].filter(
    ([, value]) => value !== undefined,
  );
  return (
    <li>
      <div class="row">
        <Badge tone={TONES[severity]}>{capitalise(severity)}</Badge>
        <span class="muted clip grow">{[table, handler, module, action].filter(Boolean).join(' · ')}</span>
        <span class="muted">
          <Time at={entry.createdAt} />
        </span>
      </div>
      <ErrorView error={entry} />
      {facts.length > 0 && (
        <div class="mono muted value">
          {facts.map(([name, value]) => `${String(name)}: ${formatCell(value)}`).join(' · ')}
        </div>
      )}
    </li>
  );
}
