import type { VNode } from 'preact';
import { formatDuration } from '../../../src/duration';
import { path, send } from '../api';
import type { FormValues } from '../form-values';
import { Button } from '../parts/button';
import { Dialog, openDialog } from '../parts/dialog';
import { Input, Select } from '../parts/form';
import type { Handlers, Override } from '../types';

type Switches = Handlers['all'];

/** `name` is a handler's or `*`. What `all` has switched cannot be undone for one handler. */
export function HandlerActions({
  name,
  switches,
  all,
}: {
  name: string;
  switches: Switches;
  all?: Switches;
}): VNode {
  const isAll = name === '*';
  const subject = isAll ? 'all handlers' : name;
  const flip = (action: string): Promise<void> => send('POST', path`handlers/${name}/${action}`);
  const confirm = (verb: string, effect: string): void =>
    openDialog(
      <Dialog
        title={`${verb} ${subject}?`}
        submit={verb}
        danger
        done={`${verb}d ${subject}.`}
        onSubmit={() => flip(verb.toLowerCase())}
      >
        <p>{effect}</p>
      </Dialog>,
    );
  const button = (verb: string, options: { onClick?: () => void; disabled?: boolean } = {}): VNode => (
    <Button
      look={isAll ? undefined : 'quiet'}
      label={`${verb} ${subject}`}
      disabled={options.disabled}
      done={options.onClick ? undefined : `${verb}d ${subject}.`}
      onClick={options.onClick ?? (() => flip(verb.toLowerCase()))}
    >
      {isAll ? `${verb} all` : verb}
    </Button>
  );
  const pauseAll = (): void =>
    confirm('Pause', 'Every unit and retry will wait until you resume. Running attempts finish.');
  const disable = (): void =>
    confirm(
      'Disable',
      'Units that are due will end as skipped, without running. To keep them for later, pause instead.',
    );
  return (
    <div class="row switches">
      {switches.paused
        ? button('Resume', { disabled: all?.paused })
        : button('Pause', { onClick: isAll ? pauseAll : undefined })}
      {switches.disabled
        ? button('Enable', { disabled: all?.disabled })
        : button('Disable', { onClick: disable })}
      {button('Override', {
        onClick: () =>
          openDialog(<OverrideDialog name={name} subject={subject} override={switches.override ?? {}} />),
      })}
    </div>
  );
}

function readOverride(form: FormValues): Override {
  const retry = {
    maxAttempts: form.number('maxAttempts'),
    initialInterval: form.text('initialInterval'),
    backoffCoefficient: form.number('backoffCoefficient'),
    maxInterval: form.text('maxInterval'),
  };
  const [concurrency, rate, per] = [form.number('concurrency'), form.number('rate'), form.text('per')];
  if ((rate === undefined) !== (per === undefined))
    throw new Error('A rate limit needs both its number and its period.');
  return {
    mode: form.text('mode') as Override['mode'],
    priority: form.number('priority'),
    timeout: form.text('timeout'),
    heartbeatTimeout: form.text('heartbeatTimeout'),
    storeResult: form.json('storeResult', 'Store the result') as boolean | undefined,
    retry: Object.values(retry).some((value) => value !== undefined) ? retry : undefined,
    concurrency: concurrency === undefined ? undefined : { limit: concurrency },
    rateLimit: rate === undefined || per === undefined ? undefined : { limit: rate, per },
  };
}

function OverrideDialog({
  name,
  subject,
  override,
}: {
  name: string;
  subject: string;
  override: Override;
}): VNode {
  const { retry, concurrency, rateLimit, storeResult } = override;
  const whole = (label: string, field: string, value: number | undefined, min = 1): VNode => (
    <Input label={label} name={field} type="number" min={min} defaultValue={value?.toString()} />
  );
  const duration = (label: string, field: string, value: string | number | undefined): VNode => (
    <Input
      label={label}
      name={field}
      placeholder="Such as 30s"
      defaultValue={typeof value === 'number' ? formatDuration(value) : value}
    />
  );
  return (
    <Dialog
      wide
      title={`Override ${subject}`}
      submit="Save"
      done="Saved the override."
      onSubmit={(form) => send('PUT', path`handlers/${name}/override`, readOverride(form))}
    >
      <p class="muted">What you set here beats the code. An empty field leaves it to the code.</p>
      <div class="columns">
        {whole('Priority', 'priority', override.priority, 0)}
        <Select
          label="Mode"
          name="mode"
          value={override.mode}
          choices={[
            ['', ''],
            ['synchronous', 'Synchronous'],
            ['asynchronous', 'Asynchronous'],
          ]}
        />
        <Select
          label="Store the result"
          name="storeResult"
          value={storeResult?.toString()}
          choices={[
            ['', ''],
            ['true', 'Yes'],
            ['false', 'No'],
          ]}
        />
        {whole('Most attempts', 'maxAttempts', retry?.maxAttempts)}
        {duration('Timeout', 'timeout', override.timeout)}
        {duration('Heartbeat timeout', 'heartbeatTimeout', override.heartbeatTimeout)}
        {duration('First backoff', 'initialInterval', retry?.initialInterval)}
        <Input
          label="Backoff factor"
          name="backoffCoefficient"
          type="number"
          min={1}
          step="any"
          defaultValue={retry?.backoffCoefficient?.toString()}
        />
        {duration('Longest backoff', 'maxInterval', retry?.maxInterval)}
        {whole('Most at once', 'concurrency', concurrency?.limit)}
        {whole('Rate limit', 'rate', rateLimit?.limit)}
        {duration('Rate period', 'per', rateLimit?.per)}
      </div>
    </Dialog>
  );
}
