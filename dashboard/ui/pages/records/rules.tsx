import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { path, send } from '../../api';
import type { FormValues } from '../../form-values';
import { Button } from '../../parts/button';
import { Dialog, openDialog } from '../../parts/dialog';
import { Checkbox, CodeInput, Form, Input, Select } from '../../parts/form';
import { Icon } from '../../parts/icon';
import { Card, Choices, Page } from '../../parts/layout';
import { Empty, Loaded } from '../../parts/states';
import { toast } from '../../parts/toasts';
import { useResource } from '../../resource';
import { go, href, usePlace } from '../../router';
import { useIsAdmin } from '../../session';
import type { RuleGroup, TableInfo } from '../../types';

type Rule = RuleGroup['rules'][number];

export function RulesPage(): VNode {
  const list = useResource<{ groups: RuleGroup[] }>('records/rules');
  const tables = useResource<{ tables: TableInfo[] }>('records/tables');
  const { query } = usePlace();
  return (
    <Page
      title="Rules"
      about="A rule passes when its query gives a row. A failure moves on to the next rule; a pass ends the group."
      actions={
        useIsAdmin() && (
          <a class="button" href={href('rules', { new: 1 })}>
            <Icon name="plus" />
            New group
          </a>
        )
      }
    >
      <Loaded from={list}>
        {({ groups }) => {
          const group = query.has('new')
            ? undefined
            : (groups.find(({ name }) => name === query.get('group')) ?? groups[0]);
          if (!group && !query.has('new'))
            return (
              <Card>
                <Empty icon="rules" title="No rule groups yet">
                  A group decides something about a row, by queries that you can change here.
                </Empty>
              </Card>
            );
          return (
            <div class="chooser">
              {groups.length > 0 && (
                <Choices
                  label="Rule groups"
                  items={groups}
                  chosen={group?.name}
                  hrefOf={(name) => href('rules', { group: name })}
                />
              )}
              <Loaded from={tables}>
                {(data) => (
                  <GroupEditor
                    key={group?.name ?? ''}
                    group={group}
                    tables={data.tables}
                    taken={groups.map(({ name }) => name)}
                  />
                )}
              </Loaded>
            </div>
          );
        }}
      </Loaded>
    </Page>
  );
}

/** `key` names a rule's fields in the form, and stays the same as other rules come and go. */
interface Draft {
  key: number;
  rule: Partial<Rule>;
}

function readRule(form: FormValues, { key }: Draft): Partial<Rule> {
  return {
    name: form.text(`${key}.name`),
    sequence: form.number(`${key}.sequence`),
    query: form.text(`${key}.query`),
    next: form.text(`${key}.next`),
    evaluateNext: form.flag(`${key}.evaluateNext`) || undefined,
  };
}

function GroupEditor({
  group,
  tables,
  taken,
}: {
  group?: RuleGroup;
  tables: TableInfo[];
  taken: string[];
}): VNode {
  const isAdmin = useIsAdmin();
  const [drafts, setDrafts] = useState<Draft[]>(
    (group?.rules ?? [{ sequence: 10 }]).map((rule, key) => ({ key, rule })),
  );
  const last = drafts.at(-1);
  const add = (): void =>
    setDrafts([
      ...drafts,
      { key: (last?.key ?? 0) + 1, rule: { sequence: (last?.rule.sequence ?? 0) + 10 } },
    ]);

  async function save(form: FormValues): Promise<void> {
    const name = group?.name ?? form.text('name') ?? '';
    if (!group && taken.includes(name))
      throw new Error(`There is already a group ${name}. Choose another name.`);
    await send('PUT', path`records/rules/${name}`, {
      table: form.text('table'),
      description: form.text('description'),
      onPass: form.text('onPass'),
      rules: drafts.map((draft) => readRule(form, draft)),
    });
    toast('Saved.');
    go(href('rules', { group: name }));
  }

  return (
    <Card padded title={group?.name ?? 'New group'} actions={group && <GroupActions group={group} />}>
      <Form
        submit="Save"
        disabled={!isAdmin}
        onSubmit={save}
        beside={
          isAdmin && (
            <Button icon="plus" onClick={add}>
              Add a rule
            </Button>
          )
        }
      >
        <fieldset class="columns two" disabled={!isAdmin}>
          {!group && <Input label="Group name" name="name" required />}
          <Select
            label="Table"
            name="table"
            value={group?.table ?? tables[0]?.name}
            choices={tables.map(({ name }) => [name, name])}
          />
          <Input
            label="Handler to start on a pass"
            name="onPass"
            placeholder="None"
            defaultValue={group?.onPass}
          />
          <div class={group ? 'whole' : ''}>
            <Input label="Description" name="description" defaultValue={group?.description} />
          </div>
          {drafts.map((draft, index) => (
            <RuleFields
              key={draft.key}
              draft={draft}
              number={index + 1}
              onRemove={() => setDrafts(drafts.filter((other) => other !== draft))}
            />
          ))}
        </fieldset>
      </Form>
    </Card>
  );
}

function GroupActions({ group: { name, table } }: { group: RuleGroup }): VNode {
  const confirm = (
    <Dialog
      title={`Delete ${name}?`}
      submit="Delete"
      danger
      done="Deleted."
      onSubmit={() => send('DELETE', path`records/rules/${name}`)}
    >
      <p>Code that evaluates this group will fail. This cannot be undone.</p>
    </Dialog>
  );
  return (
    <>
      <a class="button" href={href('tables', { table })}>
        Evaluate for a row
      </a>
      {useIsAdmin() && <Button onClick={() => openDialog(confirm)}>Delete</Button>}
    </>
  );
}

function RuleFields({
  draft: { key, rule },
  number,
  onRemove,
}: {
  draft: Draft;
  number: number;
  onRemove: () => void;
}): VNode {
  return (
    <fieldset class="group columns three">
      <legend>Rule {number}</legend>
      <Input label="Name" name={`${key}.name`} required defaultValue={rule.name} />
      <Input
        label="Sequence"
        name={`${key}.sequence`}
        type="number"
        required
        defaultValue={rule.sequence?.toString()}
      />
      <Input label="Next rule" name={`${key}.next`} placeholder="By sequence" defaultValue={rule.next} />
      <CodeInput
        label="Query"
        name={`${key}.query`}
        rows={2}
        required
        initial={rule.query}
        hint={number === 1 ? 'A select. {column} stands for that value of the row.' : undefined}
      />
      <div class="row whole">
        <Checkbox
          label="Go on after a pass"
          name={`${key}.evaluateNext`}
          defaultChecked={rule.evaluateNext}
        />
        <span class="grow" />
        <Button look="quiet" icon="close" label={`Remove rule ${number}`} onClick={onRemove}>
          Remove
        </Button>
      </div>
    </fieldset>
  );
}
