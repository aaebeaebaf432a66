/** One line on why a system call, a request or a command failed. */
export function reasonOf(error: unknown): string {
  const { stderr, cause, message } = error as { stderr?: string | Buffer; cause?: unknown; message?: string };
  if (cause) return reasonOf(cause);
  const printed = stderr?.toString().trim() ?? '';
  return lastLines(printed === '' ? (message ?? String(error)) : printed, 1);
}

export function lastLines(text: string, count: number): string {
  return text.trim().split(/\r?\n/).slice(-count).join('\n');
}
