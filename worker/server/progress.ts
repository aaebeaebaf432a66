/** Receives one line of text for each step that a person waiting would want to know of. */
export type ReportProgress = (message: string) => void;

/** Standard error, so that a program's own output stays clean. */
export const reportToStderr: ReportProgress = (message) => {
  process.stderr.write(`${message}\n`);
};
