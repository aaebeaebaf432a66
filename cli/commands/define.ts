import type { Command } from 'commander';
import { pick } from '../../src/objects';
import { readJson } from '../arguments';
import { misuse } from '../exit';
import { action } from '../session';
import { addUnitFlags, JSON_HELP, RUN_FLAGS, type UnitFlags, unitOptions } from '../unit-flags';

const FLAGS = ['name', 'description', 'mode', 'delay', 'onHold', ...RUN_FLAGS] as const;

interface DefineFlags extends UnitFlags {
  handler?: string;
  input?: string;
  delete?: boolean;
}

export function addDefine(program: Command): void {
  const command = program
    .command('define')
    .description('store a handler and options under a name, to run by')
    .argument('<definition>', 'the name to store them under')
    .option('--handler <name>', 'the handler, chain or batch that it runs')
    .option('--input <json>', `what a call's input is merged over, ${JSON_HELP}`)
    .option('--delete', 'delete the definition');
  addUnitFlags(command, FLAGS).action(
    action(async (session, name: string, { handler, input, ...flags }: DefineFlags) => {
      if ((handler === undefined) !== (flags.delete === true)) {
        throw misuse('A definition is either stored or deleted.', 'Give one of --handler and --delete.');
      }
      const payload = await readJson(input, '--input');
      const options = { ...unitOptions(flags, FLAGS), ...pick(session.server, ['taskQueue']), payload };
      await (await session.connect()).define(name, handler === undefined ? null : { handler, ...options });
      if (handler === undefined)
        session.out.done({ name, deleted: true }, `Deleted the definition "${name}".`);
      else session.out.done({ name, handler, options }, `"${name}" now runs "${handler}".`);
    }),
  );
}
