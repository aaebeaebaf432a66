import type { ComponentChildren, VNode } from 'preact';
import { go, hrefWith, usePlace } from '../router';
import { Button } from './button';

/** Each cursor's page before it. A cursor only leads on, so after a reload the way back is to the first page. */
const cameFrom = new Map<string, string | undefined>();

/** Pages through a list by the `cursor` in the URL. */
export function Pager({ next, children }: { next: string | undefined; children?: ComponentChildren }): VNode {
  const place = usePlace();
  const cursor = place.query.get('cursor') ?? undefined;
  return (
    <footer class="pager">
      <span class="muted">{children}</span>
      <div class="row" hidden={!cursor && !next}>
        <Button
          disabled={!cursor}
          onClick={() => go(hrefWith(place, { cursor: cameFrom.get(cursor ?? '') }))}
        >
          {cursor && !cameFrom.has(cursor) ? 'First' : 'Previous'}
        </Button>
        <Button
          disabled={!next}
          onClick={() => {
            cameFrom.set(next ?? '', cursor);
            go(hrefWith(place, { cursor: next }));
          }}
        >
          Next
        </Button>
      </div>
    </footer>
  );
}
