import type { RecordsAdmin } from '../records/admin-api';
import type { ExecutionClient } from '../src/client-api';
import type { Authenticator } from './auth';
import type { SharedAnswers } from './cache';
import { notFound } from './http-error';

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
}

export function recordsOf({ records }: Services): RecordsAdmin {
  if (records) return records;
  throw notFound('This dashboard has no records. Pass it the "records" option.');
}
