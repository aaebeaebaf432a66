// The browser uses it too, so it imports nothing.

/** Room for a value of 64 levels in which each is a Map, whose JSON form takes three. */
const MAX_DEPTH = 200;

const TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]|-?\d[\d.eE+-]*/g;

/** Like `JSON.parse`, but a number that would silently change, or nesting without end, is a `RangeError`. */
export function parseJson(text: string): unknown {
  const value: unknown = JSON.parse(text);
  let depth = 0;
  for (const [token] of text.matchAll(TOKENS)) {
    if (token === '[' || token === '{') depth++;
    else if (token === ']' || token === '}') depth--;
    else if (!token.startsWith('"')) checkNumber(token);
    if (depth > MAX_DEPTH) throw new RangeError(`It is nested more than ${MAX_DEPTH} levels deep`);
  }
  return value;
}

function checkNumber(token: string): void {
  const number = Number(token);
  const losesDigits = /^-?\d{16,}$/.test(token) && String(number) !== token;
  if (Number.isFinite(number) && !losesDigits) return;
  throw new RangeError(
    `The number ${token.slice(0, 40)} would lose digits; write it as text, or as {"$rich":"BigInt","value":"…"}`,
  );
}
