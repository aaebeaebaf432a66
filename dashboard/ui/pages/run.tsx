import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { send } from '../api';
import type { FormValues } from '../form-values';
import { formatCell } from '../format';
import { type InputField, inputFields, readInput } from '../input-fields';
import { Segments } from '../parts/button';
import { Checkbox, CodeInput, Form, Input, Select } from '../parts/form';
import { Card, Choices, Page } from '../parts/layout';
import { Empty, Loaded, Notice } from '../parts/states';
import { toast } from '../parts/toasts';
import { useResource } from '../resource';
import { go, href, unitHref, usePlace } from '../router';
import { useIsAdmin } from '../session';
import type { Handle, Handler, Handlers } from '../types';

export function RunPage(): VNode {
  const registry = useResource<Handlers>('handlers');
  const wanted = usePlace().query.get('handler');
  return (
    <Page title="Run a handler" about="The form is made from the handler's input schema">
      <Loaded from={registry}>
        {({ handlers }) => {
          const chosen = handlers.find(({ name }) => name === wanted) ?? handlers[0];
          if (!chosen)
            return (
              <Card>
                <Empty icon="run" title="No handlers yet">
                  Start a worker, and its handlers appear here.
                </Empty>
              </Card>
            );
          return (
            <div class="chooser">
              <Choices
                label="Handlers"
                items={handlers}
                chosen={chosen.name}
                hrefOf={(name) => href('run', { handler: name })}
              />
              <RunForm key={chosen.name} handler={chosen} />
            </div>
          );
        }}
      </Loaded>
    </Page>
  );
}

function RunForm({ handler }: { handler: Handler }): VNode {
  const fields = inputFields(handler.inputSchema);
  const [mode, setMode] = useState<'Form' | 'JSON'>(fields.length > 0 ? 'Form' : 'JSON');
  const isAdmin = useIsAdmin();

  async function run(form: FormValues): Promise<void> {
    const handle = await send<Handle>('POST', 'units', {
      handler: handler.name,
      input: mode === 'Form' ? readInput(fields, form) : form.json('json', 'The input'),
      options: {
        referenceId: form.text('referenceId'),
        correlationId: form.text('correlationId'),
        name: form.text('name'),
        priority: form.number('priority'),
        delay: form.text('delay'),
        onHold: form.flag('onHold') || undefined,
        taskQueue: handler.taskQueue,
      },
    });
    toast(
      handle.duplicate
        ? 'That reference id is taken. This is its unit; nothing new was started.'
        : 'Submitted.',
    );
    go(unitHref(handle.id));
  }

  return (
    <Card
      padded
      title={handler.name}
      about={handler.description}
      actions={
        fields.length > 0 && (
          <Segments label="Input as" choices={['Form', 'JSON']} chosen={mode} onChoose={setMode} />
        )
      }
    >
      {!isAdmin && <Notice tone="warn">Running a handler needs the Admin role.</Notice>}
      {handler.disabled && (
        <Notice tone="warn">This handler is disabled, so the unit will be skipped.</Notice>
      )}
      {(handler.paused || !handler.served) && (
        <Notice tone="warn">
          {handler.paused ? 'This handler is paused' : 'No worker serves this handler'}, so the unit will
          wait.
        </Notice>
      )}
      <Form submit="Run" disabled={!isAdmin} onSubmit={run}>
        <fieldset hidden={mode !== 'Form'} disabled={mode !== 'Form'} class="columns two">
          {fields.map((field) => (
            <SchemaField key={field.name} field={field} isNeeded />
          ))}
        </fieldset>
        <fieldset hidden={mode !== 'JSON'}>
          <CodeInput label="Input" name="json" rows={8} hint="JSON, or nothing." />
        </fieldset>
        <details>
          <summary>Options</summary>
          <div class="columns two">
            <Input label="Reference id" name="referenceId" hint="Only one unit exists for each." />
            <Input label="Correlation id" name="correlationId" hint="Groups related units." />
            <Input label="Name" name="name" placeholder={handler.name} />
            <Input
              label="Priority"
              name="priority"
              type="number"
              min={0}
              placeholder={String(handler.defaults.priority ?? 5)}
            />
            <Input label="Delay" name="delay" placeholder="Such as 15m" />
            <Checkbox label="Start on hold" name="onHold" />
          </div>
        </details>
      </Form>
    </Card>
  );
}

/** `isNeeded` is false within an optional group, whose required fields may all stay empty. */
function SchemaField({ field, isNeeded }: { field: InputField; isNeeded: boolean }): VNode {
  const { name, kind, schema } = field;
  const required = isNeeded && field.required;
  const fallback = schema.default === undefined ? undefined : `Default: ${formatCell(schema.default)}`;
  const common = {
    name,
    required,
    label: field.required ? field.label : `${field.label} (optional)`,
    hint: schema.description,
  };
  switch (kind) {
    case 'group':
      return (
        <fieldset class="group columns two">
          <legend>{common.label}</legend>
          {field.fields.map((part) => (
            <SchemaField key={part.name} field={part} isNeeded={required} />
          ))}
        </fieldset>
      );
    case 'choice':
      return (
        <Select
          {...common}
          choices={[
            ['', fallback ?? ''],
            ...field.choices.map((choice, index) => [String(index), formatCell(choice)] as const),
          ]}
        />
      );
    case 'json':
      return (
        <CodeInput
          {...common}
          rows={3}
          hint={[schema.description, schema.type === 'array' ? 'A JSON array.' : 'JSON.', fallback]
            .filter(Boolean)
            .join(' ')}
        />
      );
    case 'number':
      return (
        <Input
          {...common}
          type="number"
          step={schema.type === 'integer' ? 1 : 'any'}
          min={schema.minimum}
          max={schema.maximum}
          placeholder={fallback}
        />
      );
    case 'bigint':
      return <Input {...common} inputMode="numeric" pattern="-?[0-9]+" />;
    case 'day':
      return <Input {...common} type="date" />;
    case 'date':
    case 'instant':
      return <Input {...common} type="datetime-local" />;
    case 'text':
      return <Input {...common} placeholder={fallback} />;
  }
}
