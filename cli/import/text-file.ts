import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { invalidOption, preview } from '../../src/errors';
import { unreadable } from './raw';
import { looksWestern } from './western';

/** Gives the file's bytes from the start, each time it is called. */
export type Bytes = () => AsyncIterable<Buffer>;

export interface TextFile {
  /** From the start, with every line ending as `\n`. */
  read(): AsyncGenerator<string>;
  /** Present where the encoding was assumed. */
  note?: string;
}

const BYTE_ORDER_MARKS: [hex: string, encoding: string][] = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

const OTHER_FORMATS: [hex: string, name: string, hint: string][] = [
  ['504b0304', 'a workbook or a zip archive', 'Save the sheet as "CSV UTF-8".'],
  ['d0cf11e0', 'an Excel workbook', 'Save the sheet as "CSV UTF-8".'],
  ['1f8b', 'compressed with gzip', 'Unpack it, or pipe it through gunzip into --file -.'],
  ['255044462d', 'a PDF', 'Export the data as CSV.'],
];

const ENCODING_HINT =
  'Give --encoding, such as windows-1250, windows-1251 or shift_jis, or save it as UTF-8.';

/** Settles the encoding by the whole file, since the only accent may be in its last row. */
export async function openText(bytes: Bytes, given?: string): Promise<TextFile> {
  if (given !== undefined && !iconv.encodingExists(given)) {
    throw invalidOption('--encoding', 'a name such as utf-8, windows-1252 or shift_jis', given);
  }
  const encoding = markedEncoding(await firstBytes(bytes)) ?? given;
  const isValidUtf8 = /^utf-?8$/i.test(encoding ?? 'utf-8') && (await isAllUtf8(bytes));
  const chosen = isValidUtf8 ? 'utf-8' : (encoding ?? 'windows-1252');
  const file = { read: () => decode(bytes, chosen) };
  const isAssumed = !isValidUtf8 && encoding === undefined;
  // In any other encoding, U+FFFD stands for bytes that could not be decoded.
  const isUnicode = isValidUtf8 || /^utf-?(16|32)/i.test(chosen);

  let example: string | undefined;
  for await (const { line, text } of unusualLines(file.read(), isUnicode ? /\0/ : /[\0\P{ASCII}]/u)) {
    if (text.includes('\0')) {
      throw unreadable(
        `Line ${line} holds a NUL byte, which text does not.`,
        'Remove it, or give --encoding if the file is UTF-16.',
      );
    }
    if (isAssumed && !looksWestern(text)) {
      throw await unknownEncoding(bytes, `line ${line} would read ${excerpt(text)}`);
    }
    if (text.includes('\uFFFD')) {
      throw unreadable(`Line ${line} is not valid ${chosen}: ${excerpt(text)}.`, ENCODING_HINT);
    }
    example ??= `line ${line} has ${excerpt(text)}`;
  }
  if (!isAssumed) return file;
  return {
    ...file,
    note: `The file is read as Windows-1252: ${example}. If that is wrong, give --encoding.`,
  };
}

/** Names the first byte that is not UTF-8 too, as that may be the only thing wrong with the file. */
async function unknownEncoding(bytes: Bytes, asWestern: string): Promise<Error> {
  let asUnicode = 'The file is not UTF-8';
  for await (const { line, text } of unusualLines(decode(bytes, 'utf-8'), /\uFFFD/)) {
    asUnicode = `Line ${line} is not UTF-8 at ${excerpt(text)}`;
    break;
  }
  return unreadable(`${asUnicode}, and in the encoding Windows-1252 ${asWestern}.`, ENCODING_HINT);
}

async function firstBytes(bytes: Bytes): Promise<Buffer> {
  let start = Buffer.alloc(0);
  for await (const chunk of bytes()) {
    start = Buffer.concat([start, chunk]);
    if (start.length >= 1024) break;
  }
  return start.subarray(0, 1024);
}

function markedEncoding(start: Buffer): string | undefined {
  const hex = start.toString('hex', 0, 8);
  const other = OTHER_FORMATS.find(([signature]) => hex.startsWith(signature));
  if (other) throw unreadable(`The file is ${other[1]}, not text.`, other[2]);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => hex.startsWith(mark));
  if (marked) return marked[1];
  // Without a mark, UTF-16 shows in the zero half of each ASCII character.
  const zeros = (half: number): number => start.filter((byte, at) => byte === 0 && at % 2 === half).length;
  if (zeros(1) > start.length / 8 && zeros(0) < zeros(1) / 4) return 'utf-16le';
  if (zeros(0) > start.length / 8 && zeros(1) < zeros(0) / 4) return 'utf-16be';
  return undefined;
}

async function isAllUtf8(bytes: Bytes): Promise<boolean> {
  let held = Buffer.alloc(0);
  for await (const chunk of bytes()) {
    // The last character may go on in the next chunk.
    const joined = Buffer.concat([held, chunk]);
    const lastStart = joined.findLastIndex((byte) => byte >> 6 !== 0b10);
    if (lastStart < Math.max(0, joined.length - 4) || !isUtf8(joined.subarray(0, lastStart))) return false;
    held = joined.subarray(lastStart);
  }
  return isUtf8(held);
}

async function* decode(bytes: Bytes, encoding: string): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding);
  let held = '';
  for await (const chunk of bytes()) {
    const text = held + decoder.write(chunk);
    // The next chunk decides about half a line ending, half a surrogate pair, and DOS's closing Ctrl-Z.
    held = /(\r\r?|[\uD800-\uDBFF]|\cZ)$/.exec(text.slice(-2))?.[0] ?? '';
    yield withLineFeeds(text.slice(0, text.length - held.length));
  }
  yield withLineFeeds(held.replace('\x1A', '') + (decoder.end() ?? ''));
}

/** A file that was written with CRLF in Windows's text mode has two CRs. */
function withLineFeeds(text: string): string {
  return text.replace(/\r\r?\n|\r/g, '\n');
}

/** A very long line comes in parts. */
async function* unusualLines(
  chunks: AsyncIterable<string>,
  unusual: RegExp,
): AsyncGenerator<{ line: number; text: string }> {
  let line = 1;
  let rest = '';
  for await (const chunk of chunks) {
    const lines = (rest + chunk).split('\n');
    rest = lines.pop() ?? '';
    for (const text of lines) {
      if (unusual.test(text)) yield { line, text };
      line += 1;
    }
    if (rest.length < 100_000) continue;
    if (unusual.test(rest)) yield { line, text: rest };
    rest = '';
  }
  if (unusual.test(rest)) yield { line, text: rest };
}

function excerpt(text: string): string {
  const at = text.includes('\uFFFD') ? text.indexOf('\uFFFD') : text.search(/\P{ASCII}/u);
  return preview(text.slice(Math.max(0, at - 15), at + 25));
}
