import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

/** Gives each test an empty folder, and undoes its changes to the environment. */
export function useSandbox() {
  const env = process.env;
  let root: string;
  beforeEach(() => {
    root = realpathSync(mkdtempSync(join(tmpdir(), 'execution-units-server-')));
    process.env = { ...env };
  });
  afterEach(() => {
    process.env = env;
    rmSync(root, { recursive: true, force: true });
  });
  return (...path: string[]) => join(root, ...path);
}

export function writeScript(path: string, body: string) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  return path;
}
