import type { VNode } from 'preact';
import { Store, useStore } from '../store';
import { Icon } from './icon';

const SHOWN_MS = 5000;

interface Toast {
  text: string;
  tone: 'good' | 'bad';
}

const latest = new Store<Toast | undefined>(undefined);

/** Good news leaves by itself; bad news stays until it is dismissed. */
export function toast(text: string, tone: Toast['tone'] = 'good'): void {
  const shown = { text, tone };
  latest.set(shown);
  if (tone === 'bad') return;
  setTimeout(() => {
    if (latest.value === shown) latest.set(undefined);
  }, SHOWN_MS);
}

export function Toasts(): VNode {
  const shown = useStore(latest);
  return (
    <div role="status">
      {shown && (
        <div class={`toast ${shown.tone}`}>
          <Icon name={shown.tone === 'good' ? 'check' : 'alert'} />
          <span>{shown.text}</span>
          <button
            type="button"
            class="button quiet"
            aria-label="Dismiss"
            onClick={() => latest.set(undefined)}
          >
            <Icon name="close" />
          </button>
        </div>
      )}
    </div>
  );
}
