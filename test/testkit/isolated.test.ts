import { execFile, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findTestServerBinary } from '../../worker/server/find-binary';

const NEW_NETWORK = ['--net', '--map-root-user'];

/** Sets IFF_UP on `lo` with SIOCSIFFLAGS. Python is here for the server's download; `ip` may not be. */
const LOOPBACK_UP = `import fcntl, os, socket, struct, sys
fcntl.ioctl(socket.socket(), 0x8914, struct.pack('16sH22x', b'lo', 1))
os.execv(sys.argv[1], sys.argv[1:])`;

// That server listens on every interface, and has no option against it.
test('the suites that skip time pass, in a network that has only loopback', async () => {
  await findTestServerBinary();
  const jest = [require.resolve('jest/bin/jest'), '--runInBand', '--config', 'jest.isolated.config.js'];
  const canIsolate = spawnSync('unshare', [...NEW_NETWORK, 'python3', '--version']).status === 0;
  if (!canIsolate)
    console.warn(
      'No network namespace can be made here, so the time-skipping server is reachable while it runs.',
    );
  const [command, args] = canIsolate
    ? ['unshare', [...NEW_NETWORK, 'python3', '-c', LOOPBACK_UP, process.execPath, ...jest]]
    : [process.execPath, jest];
  const { stderr } = await promisify(execFile)(command, args, { cwd: join(__dirname, '../..') });
  expect(stderr).toMatch(/Test Suites: 2 passed, 2 total/);
}, 400_000);
