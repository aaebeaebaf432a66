import type { RecordsAdmin } from '../records/admin-api';
import type { ExecutionClient } from '../src/client-api';
import type { Authenticator } from './auth';
import type { SharedAnswers } from './cache';
import { notFound } from './http-error';
import type { Pace } from './pace';

/** What one dashboard's routes share. */
export interface Services {
  client: ExecutionClient;
  records: RecordsAdmin | undefined;
  authKind: Authenticator['kind'];
  temporalUiUrl: string | undefined;
  /** Lists and counts. An action clears them, so that its effect shows at once. */
  lists: SharedAnswers;
  /** The overview's figures, which cost many calls each and so outlast an action. */
  figures: SharedAnswers;
  /** Temporal allows a namespace 10 lists and counts a second, which the dashboard must not use up. */
  pace: { searches: Pace; charts: Pace };
}

export function recordsOf({ records }: Services): RecordsAdmin {
  if (records) return records;
  throw notFound('This dashboard has no records. Pass it the "records" option.');
}
