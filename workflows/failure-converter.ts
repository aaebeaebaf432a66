import { DefaultFailureConverter } from '@temporalio/common';

/** Used with encryption: it moves each failure's message and stack into a payload, which the codec covers. */
export const failureConverter = new DefaultFailureConverter({ encodeCommonAttributes: true });
