import type { VNode } from 'preact';
import { path, send } from '../api';
import type { FormValues } from '../form-values';
import { Button } from '../parts/button';
import { Dialog, openDialog } from '../parts/dialog';
import { Checkbox, CodeInput, Input } from '../parts/form';
import { Card, Page } from '../parts/layout';
import { Empty, Loaded } from '../parts/states';
import { Table } from '../parts/table';
import { Badge, Time } from '../parts/values';
import { useResource } from '../resource';
import { useIsAdmin } from '../session';
import type { Setting } from '../types';

const REFRESH_MS = 10_000;

export function SettingsPage(): VNode {
  const list = useResource<{ settings: Setting[] }>('settings', REFRESH_MS);
  const isAdmin = useIsAdmin();
  const taken = list.data?.settings.map(({ key }) => key) ?? [];
  return (
    <Page
      title="Settings"
      about="Values that change without a deploy. Every Reader can see them, so keep secrets elsewhere."
      actions={
        isAdmin && (
          <Button
            look="primary"
            icon="plus"
            disabled={!list.data}
            onClick={() => openDialog(<SettingDialog taken={taken} />)}
          >
            New setting
          </Button>
        )
      }
    >
      <Card>
        <Loaded from={list}>
          {({ settings }) => (
            <Table
              wraps
              label="Settings"
              rows={settings}
              keyOf={({ key }) => key}
              empty={
                <Empty icon="settings" title="No settings yet">
                  Handlers read them with <code>ctx.settings.get</code>.
                </Empty>
              }
              columns={[
                { title: 'Setting', look: 'main', cell: (setting) => <SettingName setting={setting} /> },
                {
                  title: 'Value',
                  look: 'main',
                  cell: ({ value }) => (
                    <div class="mono value" tabIndex={0}>
                      {JSON.stringify(value)}
                    </div>
                  ),
                },
                {
                  title: 'Last change',
                  cell: ({ updatedAt, updatedBy }) => (
                    <>
                      <Time at={updatedAt} />
                      <small class="clip short" title={updatedBy}>
                        {updatedBy}
                      </small>
                    </>
                  ),
                },
                isAdmin && {
                  title: 'Actions',
                  look: 'actions',
                  cell: (setting) => <SettingActions setting={setting} />,
                },
              ]}
            />
          )}
        </Loaded>
      </Card>
    </Page>
  );
}

function SettingName({ setting }: { setting: Setting }): VNode {
  return (
    <>
      <div class="row">
        <span class="strong clip" title={setting.key}>
          {setting.key}
        </span>
        {setting.environmentSpecific && <Badge tone="scheduled">This environment</Badge>}
      </div>
      {setting.description && (
        <small class="clip" title={setting.description}>
          {setting.description}
        </small>
      )}
    </>
  );
}

function SettingActions({ setting }: { setting: Setting }): VNode {
  const { key } = setting;
  const confirm = (
    <Dialog
      title={`Delete ${key}?`}
      submit="Delete"
      danger
      done="Deleted."
      onSubmit={() => send('DELETE', path`settings/${key}`)}
    >
      <p>Code that reads it will get its default, or fail if it has none.</p>
    </Dialog>
  );
  return (
    <div class="row switches">
      <Button
        look="quiet"
        label={`Edit ${key}`}
        onClick={() => openDialog(<SettingDialog setting={setting} />)}
      >
        Edit
      </Button>
      <Button look="quiet" label={`Delete ${key}`} onClick={() => openDialog(confirm)}>
        Delete
      </Button>
    </div>
  );
}

function SettingDialog({ setting, taken }: { setting?: Setting; taken?: string[] }): VNode {
  async function save(form: FormValues): Promise<void> {
    const key = setting?.key ?? form.text('key') ?? '';
    if (taken?.includes(key))
      throw new Error(`There is already a setting ${key}. Edit it, or choose another key.`);
    await send('PUT', path`settings/${key}`, {
      value: form.json('value', 'The value'),
      description: form.text('description') ?? (setting?.description && ''),
      environmentSpecific: form.flag('environmentSpecific'),
    });
  }
  return (
    <Dialog
      title={setting ? `Edit ${setting.key}` : 'New setting'}
      submit="Save"
      done="Saved."
      onSubmit={save}
    >
      {!setting && <Input label="Key" name="key" required />}
      <CodeInput
        label="Value"
        name="value"
        required
        initial={JSON.stringify(setting?.value, undefined, 2)}
        hint='JSON: text goes in "quotes".'
      />
      <Input label="Description" name="description" defaultValue={setting?.description} />
      <Checkbox
        label="Only for this environment: leave it out of exports"
        name="environmentSpecific"
        defaultChecked={setting?.environmentSpecific}
      />
    </Dialog>
  );
}
