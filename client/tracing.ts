import type * as OpenTelemetry from '@opentelemetry/api';
import { ExecutionUnitsError } from '../src/errors';
import type { UnitError } from '../src/result';

type Carrier = Record<string, string>;

/** Passes trace context through the host's own OpenTelemetry set-up. */
export interface Tracing {
  /** The context of the code that is running now. */
  capture(): Carrier | undefined;
  /** Runs `work` in a span below `parent`. */
  span<Outcome extends { error?: UnitError }>(
    name: string,
    parent: Carrier | undefined,
    attributes: Record<string, string | number>,
    work: () => Promise<Outcome>,
  ): Promise<Outcome>;
}

export function loadTracing(): Tracing {
  const { context, propagation, trace, ROOT_CONTEXT, SpanKind, SpanStatusCode } = loadApi();
  return {
    capture() {
      const carrier: Carrier = {};
      propagation.inject(context.active(), carrier);
      return Object.keys(carrier).length > 0 ? carrier : undefined;
    },
    span(name, parent, attributes, work) {
      const above = propagation.extract(ROOT_CONTEXT, parent ?? {});
      const options = { kind: SpanKind.CONSUMER, attributes };
      return trace.getTracer('execution-units').startActiveSpan(name, options, above, async (span) => {
        try {
          const outcome = await work();
          if (outcome.error) span.setStatus({ code: SpanStatusCode.ERROR, message: outcome.error.message });
          return outcome;
        } finally {
          span.end();
        }
      });
    },
  };
}

function loadApi(): typeof OpenTelemetry {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- an optional peer, loaded only on request
    return require('@opentelemetry/api') as typeof OpenTelemetry;
  } catch (cause) {
    throw new ExecutionUnitsError('SETUP', 'The option "tracing" needs the package @opentelemetry/api.', {
      hint: 'Install it, and register a tracer provider.',
      cause,
    });
  }
}
