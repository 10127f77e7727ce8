import { searchKey } from './search-key.js';

/** The countries whose states are commonly abbreviated, with their ISO 3166-2 codes. */
const STATES_BY_COUNTRY = {
  US: `
    AK Alaska, AL Alabama, AR Arkansas, AS American Samoa, AZ Arizona, CA California, CO Colorado,
    CT Connecticut, DC District of Columbia, DE Delaware, FL Florida, GA Georgia, GU Guam, HI Hawaii,
    IA Iowa, ID Idaho, IL Illinois, IN Indiana, KS Kansas, KY Kentucky, LA Louisiana, MA Massachusetts,
    MD Maryland, ME Maine, MI Michigan, MN Minnesota, MO Missouri, MP Northern Mariana Islands,
    MS Mississippi, MT Montana, NC North Carolina, ND North Dakota, NE Nebraska, NH New Hampshire,
    NJ New Jersey, NM New Mexico, NV Nevada, NY New York, OH Ohio, OK Oklahoma, OR Oregon,
    PA Pennsylvania, PR Puerto Rico, RI Rhode Island, SC South Carolina, SD South Dakota, TN Tennessee,
    TX Texas, UT Utah, VA Virginia, VI Virgin Islands, VT Vermont, WA Washington, WI Wisconsin,
    WV West Virginia, WY Wyoming`,
  CA: `
    AB Alberta, BC British Columbia, MB Manitoba, NB New Brunswick, NL Newfoundland and Labrador,
    NS Nova Scotia, NT Northwest Territories, NU Nunavut, ON Ontario, PE Prince Edward Island, QC Quebec,
    SK Saskatchewan, YT Yukon`,
  AU: `
    ACT Australian Capital Territory, NSW New South Wales, NT Northern Territory, QLD Queensland,
    SA South Australia, TAS Tasmania, VIC Victoria, WA Western Australia`,
};

const STATES = Object.entries(STATES_BY_COUNTRY).flatMap(([country, list]) =>
  list.split(',').map((entry) => {
    const [code, ...words] = entry.trim().split(' ');
    const name = words.join(' ');
    return { country, name, nameKey: searchKey(name), codeKey: searchKey(code) };
  }),
);
const NAMES_BY_CODE = new Map(STATES.map(({ country, codeKey, name }) => [`${country} ${codeKey}`, name]));
/** "Minn." and "Calif." are abbreviations too. Two letters are taken for a code. */
const SHORTEST_PREFIX = 3;

/** The full name, if the text is the code of one of the country's states. */
export function stateNameOf(text: string, countryCode: string): string {
  return NAMES_BY_CODE.get(`${countryCode} ${text.toLowerCase()}`) ?? text;
}

/** The country that has a state of this full name, if it is one of those above. */
export function countryOfState(name: string): string | undefined {
  const key = searchKey(name);
  return STATES.find(({ nameKey }) => nameKey === key)?.country;
}

/** Every key under which the state that someone means may be stored. */
export function stateKeysOf(text: string): string[] {
  const key = searchKey(text);
  const named = STATES.filter(
    ({ nameKey, codeKey }) => nameKey === key || codeKey === key.replaceAll(' ', ''),
  );
  const meant =
    named.length > 0 || key.length < SHORTEST_PREFIX
      ? named
      : STATES.filter(({ nameKey }) => nameKey.startsWith(key));
  return [...new Set([key, ...meant.flatMap(({ nameKey, codeKey }) => [nameKey, codeKey])])];
}
