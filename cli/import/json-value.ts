import { type ParseErrorCode, printParseErrorCode, visit } from 'jsonc-parser';
import { preview } from '../../src/errors';
import { MAX_VALUE_DEPTH } from '../../src/limits';
import { Members, Numeral, type Raw, Refusal } from './raw';

/** Unlike `JSON.parse`, this keeps every digit of a number and both values of a repeated key. */
export function parseJson(text: string): Raw {
  const open: { names: string[]; values: Raw[] }[] = [];
  let parsed: Raw = null;
  const add = (value: Raw): void => {
    open.at(-1)?.values.push(value);
    parsed = value;
  };
  const begin = (): void => {
    if (open.push({ names: [], values: [] }) > MAX_VALUE_DEPTH) {
      throw new Refusal(`It is nested more than ${MAX_VALUE_DEPTH} levels deep. Flatten it.`);
    }
  };
  const visitor = {
    onObjectBegin: begin,
    onArrayBegin: begin,
    onObjectProperty: (name: string) => open.at(-1)?.names.push(name),
    onObjectEnd() {
      const { names = [], values = [] } = open.pop() ?? {};
      add(new Members(names.map((name, index) => [name, values[index] ?? null])));
    },
    onArrayEnd: () => add(open.pop()?.values ?? []),
    onLiteralValue(value: string | number | boolean | null, offset: number, length: number) {
      add(typeof value === 'number' ? new Numeral(text.slice(offset, offset + length)) : value);
    },
    onError(code: ParseErrorCode, offset: number) {
      const fault = printParseErrorCode(code).replace(/(?<=.)[A-Z]/g, ' $&');
      const place = offset < text.length ? preview(text.slice(offset, offset + 20)) : 'its end';
      throw new Refusal(`It is not valid JSON: ${fault.toLowerCase()} at ${place}.`, open[0]?.names.at(-1));
    },
  };
  visit(text, visitor, { allowTrailingComma: true });
  return parsed;
}
