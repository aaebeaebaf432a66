import { execFileSync } from 'node:child_process';

/** A user's shell has none of the variables that `npm run` sets, and the example must not reach their Temporal. */
export const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_registry)|TEMPORAL_(?!CLI_PATH))/.test(name),
  ),
);

export function run(cwd: string, command: string, ...args: string[]): string {
  try {
    return execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe', timeout: 15 * 60_000 });
  } catch (cause) {
    const { message, stdout } = cause as Error & { stdout?: string };
    throw new Error(`${message}\n${stdout ?? ''}`, { cause });
  }
}

export function install(project: string, ...packages: string[]): void {
  run(project, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...packages);
}
