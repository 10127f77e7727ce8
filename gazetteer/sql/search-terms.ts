// Splits a search into name, state and country, in each way that it can be meant.
import { countryCodeOf } from '../countries.js';
import { searchKey } from '../search-key.js';
import { stateKeysOf } from '../states.js';

/** One way to understand a search, as keys. An empty one matches everything. */
export interface SearchTerms {
  readonly name: string;
  readonly state: string;
  readonly country: string;
}

/** As in "Saint Johns Newfoundland and Labrador". */
const MAX_REGION_WORDS = 3;

function inState(name: string, state: string, country: string): SearchTerms[] {
  const keys = { name: searchKey(name), country: searchKey(countryCodeOf(country)) };
  return stateKeysOf(state).map((stateKey) => ({ ...keys, state: stateKey }));
}

/** "Georgia" and "CA" are both. */
function inStateOrCountry(name: string, region: string): SearchTerms[] {
  return [...inState(name, region, ''), ...(searchKey(region) ? inState(name, '', region) : [])];
}

/** The text's readings, in groups. A group counts only if those before it find nothing. */
export function searchTermsOf(text: string): SearchTerms[][] {
  if (searchKey(text) === '') return [];
  const parts = text.split(',');
  const whole = inState(text, '', '');
  if (parts.length === 1) {
    const words = text.trim().split(/\s+/);
    const lengths = Array.from({ length: Math.min(words.length, MAX_REGION_WORDS) }, (_, index) => index + 1);
    const withRegion = (length: number): SearchTerms[] =>
      inStateOrCountry(words.slice(0, -length).join(' '), words.slice(-length).join(' '));
    return [whole, ...lengths.reverse().map(withRegion)];
  }
  // A name may have a comma of its own: "Woods, Lake of the".
  const [state, country] = parts.slice(-2);
  const withRegion = inStateOrCountry(parts.slice(0, -1).join(), country);
  const region = inState('', state, country);
  // "CA, USA" means California, not the names that begin with "ca".
  if (parts.length === 2)
    return /^\s*[a-z]{2}\s*$/i.test(state) ? [region, withRegion, whole] : [withRegion, whole, region];
  return [inState(parts.slice(0, -2).join(), state, country), withRegion, whole];
}
