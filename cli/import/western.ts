// A file does not say which code page it is in. Windows-1252 is by far the most common, and text in another
// one seldom looks like Western European writing when read by it.

/** The letters beyond ASCII of each language. A word keeps to one of them. */
const ALPHABETS = [
  'àâæçéèêëîïôœùûü',
  'äöüßé',
  'áéíñóúüªº',
  'áàâãçéêíóôõúªº',
  'àèéìòóù',
  'æøåé',
  'åäöé',
  'áéëïóöü',
];

const STRAY_SYMBOL = new RegExp(
  [
    /[^\p{ASCII}\p{L}\u00A0€£¥¢§©®™°±×÷«»‘’“”„–—…•·¡¿½¼¾²³´]/u,
    /\p{L}[€£¥¢§©®™±×÷«»‘“”„•¡¿½¼¾]+\p{L}/u,
    /\p{L}[„¡¿¥¾]|[£¥¢]\p{L}|(?<!\b[ckdm]?m|\d|\bft|\bin)[²³]/u,
    /[^\p{ASCII}\p{L}\s]{3}/u,
    // What UTF-8 looks like through this code page, as in a file that was joined from both.
    /[ÂÃÅ][^\p{ASCII}\p{L}]|â€/u,
  ]
    .map(({ source }) => source)
    .join('|'),
  'u',
);

/** Takes text that was decoded as Windows-1252. */
export function looksWestern(text: string): boolean {
  return !STRAY_SYMBOL.test(text) && (text.match(/\p{L}+/gu) ?? []).every(isWesternWord);
}

function isWesternWord(word: string): boolean {
  const special = Array.from(word.toLowerCase().replace(/[a-z]|^µ/g, ''));
  if (special.length === 0) return true;
  const inOneLanguage = ALPHABETS.some((alphabet) => special.every((letter) => alphabet.includes(letter)));
  // Other scripts come out as runs of accented letters, and other code pages as capitals inside a word.
  return (
    inOneLanguage && !/[^a-z]{4}|^[^a-z]{3}$/i.test(word) && !/\p{Ll}(?<!ß)(?![A-Z])\p{Lu}\p{Ll}/u.test(word)
  );
}
