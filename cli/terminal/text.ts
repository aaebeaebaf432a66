import { styleText } from 'node:util';
import stringWidth from 'string-width';

export type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';

/** Styles travel beside the text, so that all text can be escaped on its way out and no caller can forget. */
export type Span = string | { text: string; style: Style };
export type Line = Span | readonly Span[];

export function styled(style: Style, text: string): Span {
  return { text, style };
}

function textOf(span: Span): string {
  return typeof span === 'string' ? span : span.text;
}

/** What can move the cursor, start an escape sequence, or reorder the text around it. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028\u2029\u202A-\u202E\u2066-\u2069]/gu;

const SHORT_ESCAPES: Partial<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** The escapes are those of JSON, so a line of JSON keeps its meaning. */
export function printable(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (character) => SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function renderLine(line: Line, colour: boolean): string {
  const rendered = [line].flat().map((span) => {
    const text = printable(textOf(span));
    return colour && typeof span !== 'string' ? styleText(span.style, text, { validateStream: false }) : text;
  });
  return rendered.join('');
}

/** In a terminal's cells. */
export function widthOf(span: Span): number {
  return stringWidth(printable(textOf(span)));
}

/** Ends the span with an ellipsis where it is wider than `width`. */
export function shorten(span: Span, width: number): Span {
  if (widthOf(span) <= width) return span;
  let text = '';
  for (const { segment } of new Intl.Segmenter().segment(printable(textOf(span)))) {
    if (stringWidth(text + segment) >= width) break;
    text += segment;
  }
  return typeof span === 'string' ? `${text}…` : styled(span.style, `${text}…`);
}

export function figure(count: number): string {
  return count.toLocaleString('en-US');
}

export function plural(count: number, noun: string): string {
  return `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;
}
