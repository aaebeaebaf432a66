import { rejectUnknownOptions } from '../src/checks';
import { checkName } from '../src/identity';
import { compact } from '../src/objects';
import type { ChangeOptions, HandlerOverride, HandlerRecord, Handlers } from '../src/operations-api';
import { checkPlainOptions, mergeOptions } from '../src/options';
import { unlessEmpty } from '../src/template';
import { checkLimits } from '../src/throttle';
import { ALL_HANDLERS, type Control, controlChange, type Registration, type StoredOverride } from './control';
import type { ClientInternals } from './internals';
import { isServed, workersOf } from './pollers';
import { authorOf } from './settings';

export function handlersApi(client: ClientInternals): Handlers {
  const { control } = client;
  const setSwitch =
    (section: 'paused' | 'disabled', value: boolean | undefined) =>
    async (name: string, options?: ChangeOptions): Promise<void> => {
      await control.store.write(
        [controlChange(section, checkScope(name), value)],
        authorOf(options, 'a switch'),
      );
    };

  return {
    list: () => listHandlers(client),
    pause: setSwitch('paused', true),
    resume: setSwitch('paused', false),
    disable: setSwitch('disabled', true),
    enable: setSwitch('disabled', undefined),

    async switches(name) {
      checkScope(name);
      await control.store.sync();
      return compact({
        paused: control.get('paused', name) ?? false,
        disabled: control.get('disabled', name) ?? false,
        override: shownOverride(control.get('override', name)),
      });
    },

    async override(name, override, options) {
      const change = controlChange(
        'override',
        checkScope(name),
        override === null ? undefined : checkOverride(override),
      );
      await control.store.write([change], authorOf(options, 'handlers.override'));
    },

    async unsubscribe(name, options) {
      checkScope(name);
      const by = authorOf(options, 'handlers.unsubscribe');
      await control.store.sync();
      const changes = control
        .all('handler')
        .filter(([handler, { subscriptions }]) => subscriptions && [handler, ALL_HANDLERS].includes(name))
        .map(([handler, { subscriptions, ...rest }]) => controlChange('handler', handler, rest));
      if (changes.length > 0) await control.store.write(changes, by);
    },
  };
}

function checkScope(name: string): string {
  return name === ALL_HANDLERS ? name : checkName(name, 'handler');
}

function checkOverride(override: HandlerOverride): StoredOverride | undefined {
  const known = [
    'mode',
    'priority',
    'retry',
    'timeout',
    'heartbeatTimeout',
    'storeResult',
    'concurrency',
    'rateLimit',
  ];
  rejectUnknownOptions(override, known, 'an override');
  // A key is a function, which cannot be stored.
  if (override.concurrency !== undefined)
    rejectUnknownOptions(override.concurrency, ['limit'], 'concurrency');
  if (override.rateLimit !== undefined)
    rejectUnknownOptions(override.rateLimit, ['limit', 'per'], 'rateLimit');
  return unlessEmpty(
    compact({
      options: unlessEmpty(checkPlainOptions(override)),
      limits: unlessEmpty(checkLimits(override)),
    }),
  );
}

function shownOverride(stored: StoredOverride | undefined): HandlerOverride | undefined {
  return stored && { ...stored.options, ...stored.limits };
}

async function listHandlers({ control, gateway }: ClientInternals): Promise<HandlerRecord[]> {
  await control.store.sync();
  const registrations = control.all('handler');
  const workers = new Map<string, string[]>();
  for (const [, { taskQueue }] of registrations) {
    if (!workers.has(taskQueue)) workers.set(taskQueue, await workersOf(gateway, taskQueue));
  }

  const recordOf = (name: string): HandlerRecord => {
    const registration = control.get('handler', name);
    return {
      ...describe(control, name, registration),
      served: registration !== undefined && isServed(registration, workers.get(registration.taskQueue) ?? []),
    };
  };

  // A switch under a name that no worker has registered is shown too, since it may be a misspelling.
  const switched = [...control.all('paused'), ...control.all('disabled'), ...control.all('override')].filter(
    ([, on]) => on,
  );
  const names = new Set([...registrations, ...switched].map(([name]) => name));
  names.delete(ALL_HANDLERS);
  const definitions = control.all('definition').map(([name, { handler, options }]): HandlerRecord => {
    const base = recordOf(handler);
    const defaults = mergeOptions(base.defaults, options);
    return compact({
      ...base,
      name,
      kind: 'definition',
      handler,
      description: defaults.description,
      defaults,
      on: [],
    });
  });
  return [...[...names].map(recordOf), ...definitions].sort((a, b) => (a.name < b.name ? -1 : 1));
}

function describe(
  control: Control,
  name: string,
  registration: Registration | undefined,
): Omit<HandlerRecord, 'served'> {
  const {
    kind = 'handler',
    taskQueue,
    inputSchema,
    defaults = {},
    limits,
    subscriptions = [],
  } = registration ?? {};
  return compact({
    name,
    kind,
    description: defaults.description,
    inputSchema,
    taskQueue,
    paused: control.switchedBy('paused', name) !== undefined,
    disabled: control.switchedBy('disabled', name) !== undefined,
    defaults,
    override: shownOverride(control.get('override', name)),
    ...control.limitsFor(name, limits),
    on: subscriptions.map(({ type }) => type),
  });
}
