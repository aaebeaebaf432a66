import { readFileSync } from 'node:fs';

export interface CodeBlock {
  file: string;
  /** The line of the file that holds the block's first line, counted from 1. */
  line: number;
  language: string;
  code: string;
}

const FENCED = /^(?<indent> *)(?<fence>`{3,})(?<language>\w*).*\n(?<code>[^]*?)^\k<indent>\k<fence> *$/gm;

/** The fenced blocks of a Markdown file that are in one of `languages`. */
export function codeBlocksOf(file: string, languages: readonly string[]): CodeBlock[] {
  const text = readFileSync(file, 'utf8').replaceAll('\r\n', '\n');
  return [...text.matchAll(FENCED)]
    .map(({ index, groups }) => ({
      file,
      line: text.slice(0, index).split('\n').length + 1,
      language: groups?.language ?? '',
      code: groups?.code ?? '',
    }))
    .filter(({ language }) => languages.includes(language));
}
