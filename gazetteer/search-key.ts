/** Letters that Unicode does not take apart into a plain letter and an accent. */
const PLAIN_LETTERS: Readonly<Record<string, string>> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ł: 'l',
  ħ: 'h',
  ı: 'i',
  ə: 'e',
  ς: 'σ',
};
const SPECIAL_LETTER = new RegExp(`[${Object.keys(PLAIN_LETTERS).join('')}]`, 'g');
const LONG_WORDS: Readonly<Record<string, string>> = { st: 'saint', ste: 'sainte', mt: 'mount', ft: 'fort' };
/** Keeps an index's entry within what PostgreSQL allows. */
const MAX_KEY_LENGTH = 200;

/**
 * Text without case, accents or punctuation: "St. Mary's" gives "saint marys". Stores hold these keys, so
 * changing them takes a migration.
 */
export function searchKey(text: string): string {
  // Most states, countries and kinds, of which an import has millions.
  if (/^[A-Za-z]*$/.test(text)) return text.slice(0, MAX_KEY_LENGTH).toLowerCase();
  return text
    .replace(/['`´‘’ʻʼ]/g, '')
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, '')
    .replace(SPECIAL_LETTER, (letter) => PLAIN_LETTERS[letter])
    .replaceAll('&', ' and ')
    .slice(0, MAX_KEY_LENGTH)
    .replace(/[^\p{L}\p{M}\p{N}]+/gu, ' ')
    .trim()
    .replace(/(?<=^| )(ste?|mt|ft)(?= )/g, (word) => LONG_WORDS[word]);
}
