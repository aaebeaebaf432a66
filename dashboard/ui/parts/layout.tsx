import type { ComponentChildren, VNode } from 'preact';
import { useEffect } from 'preact/hooks';

interface PageProps {
  title: string;
  /** Beside the title. */
  badge?: ComponentChildren;
  /** Below the title. */
  about?: ComponentChildren;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export function Page({ title, badge, about, actions, children }: PageProps): VNode {
  useEffect(() => {
    document.title = `${title} · Execution Units`;
  }, [title]);
  return (
    <>
      <header class="page-head">
        <div>
          <div class="row">
            <h1>{title}</h1>
            {badge}
          </div>
          {about && <p class="muted">{about}</p>}
        </div>
        <div class="row">{actions}</div>
      </header>
      {children}
    </>
  );
}

interface CardProps {
  title?: string;
  about?: ComponentChildren;
  actions?: ComponentChildren;
  /** A table or list reaches the card's edges; anything else wants room. */
  padded?: boolean;
  children: ComponentChildren;
}

export function Card({ title, about, actions, padded, children }: CardProps): VNode {
  return (
    <section class="card" aria-label={title}>
      {title && (
        <header>
          <div>
            <h2>{title}</h2>
            {about && <p class="muted">{about}</p>}
          </div>
          <div class="row">{actions}</div>
        </header>
      )}
      {padded ? <div class="card-body">{children}</div> : children}
    </section>
  );
}

/** Names with their values. Those with no value are left out. */
export function Facts({ facts }: { facts: Record<string, ComponentChildren> }): VNode {
  return (
    <dl class="facts">
      {Object.entries(facts)
        .filter(([, value]) => value !== undefined && value !== false)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

export function Tile({
  label,
  value,
  note,
  tone,
  to,
}: {
  label: string;
  value: ComponentChildren;
  note?: string;
  tone: string;
  to?: string;
}): VNode {
  return (
    <a class={`card tile ${tone}`} href={to}>
      <span class="tile-label">{label}</span>
      <strong>{value}</strong>
      {note && <small>{note}</small>}
    </a>
  );
}

interface ChoicesProps {
  label: string;
  items: readonly { name: string; description?: string }[];
  chosen: string | undefined;
  hrefOf: (name: string) => string;
}

/** The list at the side of a page that shows one of many things. */
export function Choices({ label, items, chosen, hrefOf }: ChoicesProps): VNode {
  return (
    <nav class="card choices" aria-label={label}>
      {items.map(({ name, description }) => (
        <a key={name} href={hrefOf(name)} aria-current={name === chosen ? 'true' : undefined}>
          <span class="strong clip">{name}</span>
          {description && <small class="clip extra">{description}</small>}
        </a>
      ))}
    </nav>
  );
}
