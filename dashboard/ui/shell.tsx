import type { FunctionComponent, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { ICON_URL, token } from './api';
import { capitalise } from './format';
import { CorrelationPage } from './pages/correlation';
import { OverviewPage } from './pages/overview';
import { ErrorsPage } from './pages/records/errors';
import { OutboxPage } from './pages/records/outbox';
import { RulesPage } from './pages/records/rules';
import { TablesPage } from './pages/records/tables';
import { TriggersPage } from './pages/records/triggers';
import { RunPage } from './pages/run';
import { SchedulesPage } from './pages/schedules';
import { SettingsPage } from './pages/settings';
import { UnitPage } from './pages/unit';
import { UnitsPage } from './pages/units';
import { Button } from './parts/button';
import { Dialogs } from './parts/dialog';
import { Icon, type IconName } from './parts/icon';
import { Empty } from './parts/states';
import { Toasts } from './parts/toasts';
import { href, usePlace } from './router';
import { UnitSearch } from './search';
import { useSession } from './session';
import { switchTheme } from './theme';

interface Entry {
  page: string;
  view: FunctionComponent;
  /** A page with no link of its own is shown as part of "Units". */
  link?: [text: string, icon: IconName];
}

const UNIT_PAGES: Entry[] = [
  { page: '', view: OverviewPage, link: ['Overview', 'overview'] },
  { page: 'units', view: UnitsPage, link: ['Units', 'units'] },
  { page: 'unit', view: UnitPage },
  { page: 'correlation', view: CorrelationPage },
  { page: 'run', view: RunPage, link: ['Run', 'run'] },
  { page: 'schedules', view: SchedulesPage, link: ['Schedules', 'clock'] },
  { page: 'settings', view: SettingsPage, link: ['Settings', 'settings'] },
];

const RECORD_PAGES: Entry[] = [
  { page: 'tables', view: TablesPage, link: ['Tables', 'table'] },
  { page: 'rules', view: RulesPage, link: ['Rules', 'rules'] },
  { page: 'triggers', view: TriggersPage, link: ['Triggers', 'trigger'] },
  { page: 'errors', view: ErrorsPage, link: ['Error log', 'alert'] },
  { page: 'outbox', view: OutboxPage, link: ['Outbox', 'outbox'] },
];

export function Shell(): VNode {
  const { hasRecords, namespace } = useSession();
  const { page, query } = usePlace();
  const entry = [...UNIT_PAGES, ...(hasRecords ? RECORD_PAGES : [])].find((known) => known.page === page);
  const current = entry && !entry.link ? 'units' : page;
  const main = useRef<HTMLElement>(null);
  const viewKey = `${page} ${query.get('id') ?? ''}`;

  // As a page load would, so that the keyboard and a screen reader start at the new content.
  const firstKey = useRef<string | undefined>(viewKey);
  useEffect(() => {
    if (firstKey.current === viewKey) return;
    firstKey.current = undefined;
    main.current?.focus({ preventScroll: true });
    main.current?.scrollTo(0, 0);
    scrollTo(0, 0);
  }, [viewKey]);

  const links = (entries: Entry[]): unknown[] =>
    entries.map(
      ({ page: to, link }) =>
        link && (
          <a key={to} href={href(to)} aria-current={to === current ? 'page' : undefined}>
            <Icon name={link[1]} />
            {link[0]}
          </a>
        ),
    );

  return (
    <div class="shell">
      <button type="button" class="button skip" onClick={() => main.current?.focus()}>
        Skip to content
      </button>
      <a class="brand" href={href('')}>
        <img src={ICON_URL} alt="" width={28} height={28} />
        <span>
          <strong>Execution Units</strong>
          <small class="clip">{namespace}</small>
        </span>
      </a>
      <nav aria-label="Pages">
        {links(UNIT_PAGES)}
        {hasRecords && <span class="nav-title">Records</span>}
        {hasRecords && links(RECORD_PAGES)}
      </nav>
      <UnitSearch />
      <Account />
      <main ref={main} tabIndex={-1}>
        {entry ? <entry.view key={viewKey} /> : <Empty icon="search" title="There is no such page" />}
      </main>
      <Dialogs />
      <Toasts />
    </div>
  );
}

function Account(): VNode {
  const { user } = useSession();
  function signOut(): void {
    token.forget();
    location.reload();
  }
  return (
    <div class="account">
      <span class="clip extra">{user.name}</span>
      <span class="badge">{capitalise(user.role)}</span>
      <Button look="quiet" icon="theme" label="Switch between light and dark" onClick={switchTheme} />
      {token.get() !== null && <Button look="quiet" icon="leave" label="Sign out" onClick={signOut} />}
    </div>
  );
}
