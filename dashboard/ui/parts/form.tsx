import type { ComponentChildren, InputHTMLAttributes, VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../api';
import { FormValues } from '../form-values';
import { Notice } from './states';

export interface FormProps {
  /** What it throws is shown above the buttons, and what was typed stays. */
  onSubmit: (values: FormValues) => unknown;
  submit: string;
  danger?: boolean;
  disabled?: boolean;
  /** Buttons beside the one that submits. */
  beside?: ComponentChildren;
  children?: ComponentChildren;
}

export function Form({ onSubmit, submit, danger, disabled, beside, children }: FormProps): VNode {
  const [state, setState] = useState<{ busy?: boolean; error?: string }>({});
  async function run(form: HTMLFormElement): Promise<void> {
    if (state.busy) return;
    setState({ busy: true });
    try {
      await onSubmit(new FormValues(new FormData(form)));
      setState({});
    } catch (error) {
      setState({ error: messageOf(error) });
    }
  }
  return (
    <form
      class="form"
      onSubmit={(event) => {
        event.preventDefault();
        void run(event.currentTarget);
      }}
    >
      {children}
      {state.error && <Notice tone="bad">{state.error}</Notice>}
      <div class="form-buttons">
        {beside}
        <button class={`button ${danger ? 'danger' : 'primary'}`} disabled={disabled} aria-busy={state.busy}>
          {submit}
        </button>
      </div>
    </form>
  );
}

interface Labelled {
  label: string;
  hint?: string;
}

export function Field({ label, hint, children }: Labelled & { children: ComponentChildren }): VNode {
  return (
    <div class="field">
      <label>
        <span>{label}</span>
        {children}
      </label>
      {hint && <small>{hint}</small>}
    </div>
  );
}

export function Input({ label, hint, ...input }: Labelled & InputHTMLAttributes): VNode {
  return (
    <Field label={label} hint={hint}>
      <input autocomplete="off" {...input} />
    </Field>
  );
}

interface CodeInputProps extends Labelled {
  name: string;
  initial?: string;
  rows?: number;
  required?: boolean;
}

export function CodeInput({ label, hint, initial, rows = 6, ...area }: CodeInputProps): VNode {
  return (
    <Field label={label} hint={hint}>
      <textarea class="mono" spellcheck={false} rows={rows} defaultValue={initial} {...area} />
    </Field>
  );
}

interface SelectProps extends Labelled {
  /** Pairs of a value and its text. */
  choices: readonly (readonly [string, string])[];
  name?: string;
  value?: string;
  required?: boolean;
  onChoose?: (value: string) => void;
}

/** With `onChoose` it shows `value`; without, it starts at `value` and is read with its form. */
export function Select({ label, hint, choices, value = '', onChoose, ...select }: SelectProps): VNode {
  const [chosen, setChosen] = useState(value);
  return (
    <Field label={label} hint={hint}>
      <select
        {...select}
        aria-label={label}
        value={onChoose ? value : chosen}
        onChange={(event) => (onChoose ?? setChosen)(event.currentTarget.value)}
      >
        {choices.map(([choice, text]) => (
          <option key={choice} value={choice}>
            {text}
          </option>
        ))}
      </select>
    </Field>
  );
}

export function Checkbox({ label, ...input }: { label: string } & InputHTMLAttributes): VNode {
  return (
    <label class="checkbox">
      <input {...input} type="checkbox" />
      {label}
    </label>
  );
}

/** Keeps what is being typed while the list refreshes around it. */
export function FilterInput(props: {
  label: string;
  value: string;
  type?: 'datetime-local';
  onCommit: (value: string) => void;
}): VNode {
  const [draft, setDraft] = useState(props.value);
  useEffect(() => setDraft(props.value), [props.value]);
  return (
    <Input
      label={props.label}
      type={props.type}
      value={draft}
      onInput={(event) => setDraft(event.currentTarget.value)}
      onChange={(event) => props.onCommit(event.currentTarget.value)}
    />
  );
}
