import type { ComponentChildren, VNode } from 'preact';
import type { Resource } from '../resource';
import { Button } from './button';
import { Icon, type IconName } from './icon';

const NOTICE_ICONS = { good: 'check', info: 'clock', warn: 'alert', bad: 'alert' } as const;

export function Notice({
  tone,
  children,
}: {
  tone: keyof typeof NOTICE_ICONS;
  children: ComponentChildren;
}): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : undefined}>
      <Icon name={NOTICE_ICONS[tone]} />
      <div>{children}</div>
    </div>
  );
}

export function Empty({
  icon,
  title,
  children,
}: {
  icon: IconName;
  title: string;
  children?: ComponentChildren;
}): VNode {
  return (
    <div class="empty">
      <Icon name={icon} />
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

function Skeleton(): VNode {
  return (
    <div class="skeleton" role="progressbar" aria-label="Loading">
      <i />
      <i />
      <i />
      <i />
    </div>
  );
}

/** Shows a resource's data, or that it is loading, or why it failed. */
export function Loaded<Data>({
  from,
  children,
}: {
  from: Resource<Data>;
  children: (data: Data) => ComponentChildren;
}): VNode {
  const { data, error, reload } = from;
  if (data !== undefined) {
    return (
      <>
        {error && <Notice tone="warn">This may be out of date. {error.message}</Notice>}
        {children(data)}
      </>
    );
  }
  if (!error) return <Skeleton />;
  return (
    <div class="empty bad" role="alert">
      <Icon name="alert" />
      <strong>{error.status === 404 ? 'Not found' : 'This could not be loaded'}</strong>
      <p>{error.message}</p>
      <Button icon="rerun" onClick={reload}>
        Try again
      </Button>
    </div>
  );
}
