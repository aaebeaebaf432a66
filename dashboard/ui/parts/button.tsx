import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '../api';
import { Icon, type IconName } from './icon';
import { toast } from './toasts';

interface ButtonProps {
  /** A failure is shown as a toast, and no second click counts until it has ended. */
  onClick: () => unknown;
  /** The toast that tells of success. */
  done?: string;
  look?: 'primary' | 'danger' | 'quiet';
  icon?: IconName;
  /** The name for screen readers, where the text is missing or needs its row to make sense. */
  label?: string;
  disabled?: boolean;
  children?: ComponentChildren;
}

export function Button({ onClick, done, look, icon, label, disabled, children }: ButtonProps): VNode {
  const [busy, setBusy] = useState(false);
  async function run(): Promise<void> {
    if (busy) return;
    setBusy(true);
    try {
      await onClick();
      if (done) toast(done);
    } catch (error) {
      toast(messageOf(error), 'bad');
    } finally {
      setBusy(false);
    }
  }
  return (
    <button
      type="button"
      class={`button ${look ?? ''}`}
      aria-label={label}
      title={children ? undefined : label}
      aria-busy={busy}
      disabled={disabled}
      onClick={() => void run()}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

interface SegmentsProps<Choice> {
  label: string;
  choices: readonly Choice[];
  chosen: Choice;
  onChoose: (choice: Choice) => void;
}

export function Segments<Choice extends string>({
  label,
  choices,
  chosen,
  onChoose,
}: SegmentsProps<Choice>): VNode {
  return (
    <div class="segments" role="group" aria-label={label}>
      {choices.map((choice) => (
        <button key={choice} type="button" aria-pressed={choice === chosen} onClick={() => onChoose(choice)}>
          {choice}
        </button>
      ))}
    </div>
  );
}
