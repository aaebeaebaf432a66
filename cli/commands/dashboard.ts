import { type Command, Option } from 'commander';
import type { JwtAuth, StartOptions } from '../../dashboard';
import { pick } from '../../src/objects';
import { port } from '../arguments';
import { misuse } from '../exit';
import { loadExports, recordsAmong } from '../handlers-file';
import { addLogFlags, createLogger, type LogFlags } from '../logger';
import { action } from '../session';
import { stopRequest } from '../signals';

interface DashboardFlags extends LogFlags, Partial<JwtAuth> {
  port?: number;
  host?: string;
  temporalUiUrl?: string;
  records?: string;
}

export function addDashboard(program: Command): void {
  const fromEnvironment = (flags: string, description: string, name: string): Option =>
    new Option(flags, description).env(`EXECUTION_UNITS_${name}`);
  addLogFlags(program.command('dashboard'))
    .description('serve the dashboard and its HTTP API')
    .option('--port <port>', '0 takes any free one (default: 8234)', port)
    .option('--host <host>', 'anything but loopback needs --jwks-url (default: 127.0.0.1)')
    .addOption(fromEnvironment('--jwks-url <url>', 'require JWTs that these keys have signed', 'JWKS_URL'))
    .addOption(fromEnvironment('--audience <text>', `what a token's "aud" must hold`, 'JWT_AUDIENCE'))
    .addOption(fromEnvironment('--issuer <text>', `what a token's "iss" must be`, 'JWT_ISSUER'))
    .option('--temporal-ui-url <url>', "where Temporal's Web UI is, for links to it")
    .option('--records <file>', 'add the pages for the records that this file exports')
    .action(
      action(async (session, flags: DashboardFlags) => {
        const auth = authOf(flags);
        const records = flags.records === undefined ? undefined : await loadRecords(flags.records);
        const stopRequested = stopRequest(session.out);
        const { startDashboard } = await import('../../dashboard/index.js');
        const dashboard = await startDashboard({
          ...pick(flags, ['port', 'host', 'temporalUiUrl']),
          client: await session.connect(),
          logger: await createLogger(session.out, flags),
          auth,
          records,
        });
        session.defer(() => dashboard.stop());
        const access = auth ? 'It asks for a token.' : 'Anyone on this machine can use it as an Admin.';
        await session.out.item({ url: dashboard.url }, () => [
          `The dashboard is at ${dashboard.url}. ${access}`,
        ]);
        await stopRequested;
      }),
    );
}

async function loadRecords(file: string): Promise<StartOptions['records']> {
  const records = recordsAmong(await loadExports(file));
  if (records) return records;
  throw misuse(`"${file}" exports no records.`, 'Export what createRecords gives.');
}

function authOf({ jwksUrl, audience, issuer }: Partial<JwtAuth>): JwtAuth | undefined {
  if (jwksUrl !== undefined) return { jwksUrl, audience, issuer };
  if (audience === undefined && issuer === undefined) return undefined;
  throw misuse('No token is checked without keys, whatever its audience or issuer.', 'Add --jwks-url.');
}
