import type * as Kit from './kit';
import type { TestKit, TestKitOptions } from './kit-api';

/** Starts a real server and a worker for one test. Call `stop()` when the test ends. */
export async function startTestKit(options: TestKitOptions): Promise<TestKit> {
  // Loaded late, so that tests with only `runHandler` do not wait for the worker. jest cannot run `import()`.
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const { assembleKit } = require('./kit') as typeof Kit;
  return assembleKit(options);
}
