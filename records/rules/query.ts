import { ValidationError } from '../../src/errors';
import type { Dialect } from '../sql/dialect';

/** A rule's query, split at its variables: `parts` has one entry more than `variables`. */
export interface RuleQuery {
  parts: string[];
  variables: string[];
}

/** Quoted text and comments, in which nothing is a variable. */
const OPAQUE: Record<Dialect, RegExp[]> = {
  sqlite: [/`[^`]*`/, /\[[^\]]*\]/],
  postgres: [/[eE]'(?:[^'\\]|\\[^]|'')*'/, /\$(?<tag>(?:[\p{L}_][\p{L}\d_]*)?)\$[^]*?\$\k<tag>\$/u],
};
const COMMON_OPAQUE = [/'[^']*'/, /"[^"]*"/, /[\p{L}_][\p{L}\d_$]*/u];
const COMMENT = /--[^\n\r]*|\/\*[^]*?\*\//;
const VARIABLE = /\{\s*(?<variable>[\p{L}_][\p{L}\d_]*)\s*\}/u;
/** What the drivers would bind themselves. */
const PLACEHOLDER: Record<Dialect, RegExp> = { sqlite: /^[?:@$]$/, postgres: /^\$$/ };

function tokenPattern(dialect: Dialect): RegExp {
  const opaque = [...OPAQUE[dialect], ...COMMON_OPAQUE].map(({ source }) => source);
  return new RegExp(
    [`(?<comment>${COMMENT.source})`, ...opaque, VARIABLE.source, '/\\*', '[^]'].join('|'),
    'gu',
  );
}

/** Checks that the text is one query that can stand in parentheses, and finds its variables. */
export function parseRuleQuery(dialect: Dialect, text: string, path: string): RuleQuery {
  const refuse = (fault: string, hint: string): never => {
    throw new ValidationError('INVALID_VALUE', `"${path}" ${fault}.`, { hint, path });
  };
  const parsed: RuleQuery = { parts: [], variables: [] };
  let part = '';
  let depth = 0;
  let ended = false;
  for (const { 0: token, groups } of text.matchAll(tokenPattern(dialect))) {
    // Comments go, and so does a byte-order mark or a no-break space that came with pasted text.
    if (groups?.comment !== undefined || token.trim() === '') part += ' ';
    else if (token === ';') ended = true;
    else if (ended) refuse('has more than one statement', 'Give one select.');
    else if (groups?.variable !== undefined) {
      parsed.parts.push(part);
      parsed.variables.push(groups.variable);
      part = '';
    } else {
      if (["'", '"', '`', '/*'].includes(token)) refuse(`has a ${token} that is never closed`, 'Close it.');
      if (PLACEHOLDER[dialect].test(token) || token === '{' || token === '}') {
        refuse(`has a stray ${token}`, 'Write a variable as {name}.');
      }
      depth += Number(token === '(') - Number(token === ')');
      if (depth < 0) break;
      part += token;
    }
  }
  parsed.parts.push(part);
  if (depth !== 0) refuse('has parentheses that do not match', 'Balance them.');
  if (text.includes('\0') || !/^[ (]*(select|with|values)\b/i.test(parsed.parts[0] ?? '')) {
    refuse('is not a query', 'Start it with "select" or "with".');
  }
  return parsed;
}
