import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Store, useStore } from '../store';
import { Button } from './button';
import { Form, type FormProps } from './form';
import { toast } from './toasts';

const current = new Store<VNode | undefined>(undefined);
addEventListener('hashchange', () => current.set(undefined));

export function openDialog(dialog: VNode): void {
  current.set(dialog);
}

export function Dialogs(): VNode {
  return <>{useStore(current)}</>;
}

interface DialogProps extends FormProps {
  title: string;
  /** The toast that tells of success. */
  done?: string;
  wide?: boolean;
  /** For a form whose answer is shown in the dialog. */
  staysOpen?: boolean;
  /** The text of the button that leaves. */
  leave?: string;
}

/** A form over the page. The browser's own dialog keeps the focus inside, and gives it back. */
export function Dialog({
  title,
  done,
  wide,
  staysOpen,
  leave = 'Close',
  onSubmit,
  beside,
  ...form
}: DialogProps): VNode {
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => element.current?.showModal(), []);
  const close = (): void => element.current?.close();
  return (
    <dialog
      ref={element}
      class={wide ? 'wide' : ''}
      aria-labelledby="dialog-title"
      onClose={() => current.set(undefined)}
    >
      <h2 id="dialog-title">{title}</h2>
      <Form
        {...form}
        beside={
          <>
            {beside}
            <Button onClick={close}>{leave}</Button>
          </>
        }
        onSubmit={async (values) => {
          await onSubmit(values);
          if (!staysOpen) close();
          if (done) toast(done);
        }}
      />
    </dialog>
  );
}
