import type { Json } from '../src/json';

const REDACTED = '[redacted]';

const SECRET_KEY =
  /(passw(or)?d|passphrase|pwd|secret|token|authorization|cookie|credentials?|(api|access|private|secret|signing)[-_ ]?key|card[-_ ]?number|cvv)$/i;

/** Each keeps its first group, which says what was there. */
const SECRET_TEXTS = [
  /(\b(?:Bearer|Basic) )(?=[\w.~+/=-]*[\d=._-])[\w.~+/=-]{8,}/g,
  /(:\/\/[^\s/:@]{0,200}:)[^\s/@]{1,200}(?=@)/g,
  /((?:password|passwd|secret|token|api[-_]?key)(?:=|": ?"))[^\s&"']+/gi,
];

function redactText(text: string): string {
  return SECRET_TEXTS.reduce((redacted, pattern) => redacted.replace(pattern, `$1${REDACTED}`), text);
}

/** Hides the values under the usual names of secrets, at any depth, and the usual secrets within text. */
export function redact(value: Json): Json {
  if (typeof value === 'string') return redactText(value);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(redact);
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, SECRET_KEY.test(key) ? REDACTED : redact(item)]),
  );
}
