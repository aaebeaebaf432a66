import { createInterface } from 'node:readline';
import { misuse } from '../exit';
import { printable } from './text';

/** Returns once the user agrees to `deed`, such as "rerun 12 units". A script has to say `--yes`. */
export async function confirm(deed: string, yes: boolean | undefined): Promise<void> {
  if (yes) return;
  if (!process.stdin.isTTY) throw misuse(`This would ${deed}.`, 'Add --yes to go ahead.');
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((resolve) => {
    prompt.question(`This will ${printable(deed)}. Go ahead? [y/N] `, resolve);
    prompt.once('close', () => resolve(''));
  });
  prompt.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw misuse('Nothing was changed.', 'Answer "y" to go ahead.');
}
