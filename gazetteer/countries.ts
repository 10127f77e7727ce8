import { searchKey } from './search-key.js';

/** ISO 3166-1 alpha-2 and alpha-3, and the codes in common use for Kosovo. */
const CODES = `
  AD:AND AE:ARE AF:AFG AG:ATG AI:AIA AL:ALB AM:ARM AO:AGO AQ:ATA AR:ARG AS:ASM AT:AUT AU:AUS AW:ABW AX:ALA
  AZ:AZE BA:BIH BB:BRB BD:BGD BE:BEL BF:BFA BG:BGR BH:BHR BI:BDI BJ:BEN BL:BLM BM:BMU BN:BRN BO:BOL BQ:BES
  BR:BRA BS:BHS BT:BTN BV:BVT BW:BWA BY:BLR BZ:BLZ CA:CAN CC:CCK CD:COD CF:CAF CG:COG CH:CHE CI:CIV CK:COK
  CL:CHL CM:CMR CN:CHN CO:COL CR:CRI CU:CUB CV:CPV CW:CUW CX:CXR CY:CYP CZ:CZE DE:DEU DJ:DJI DK:DNK DM:DMA
  DO:DOM DZ:DZA EC:ECU EE:EST EG:EGY EH:ESH ER:ERI ES:ESP ET:ETH FI:FIN FJ:FJI FK:FLK FM:FSM FO:FRO FR:FRA
  GA:GAB GB:GBR GD:GRD GE:GEO GF:GUF GG:GGY GH:GHA GI:GIB GL:GRL GM:GMB GN:GIN GP:GLP GQ:GNQ GR:GRC GS:SGS
  GT:GTM GU:GUM GW:GNB GY:GUY HK:HKG HM:HMD HN:HND HR:HRV HT:HTI HU:HUN ID:IDN IE:IRL IL:ISR IM:IMN IN:IND
  IO:IOT IQ:IRQ IR:IRN IS:ISL IT:ITA JE:JEY JM:JAM JO:JOR JP:JPN KE:KEN KG:KGZ KH:KHM KI:KIR KM:COM KN:KNA
  KP:PRK KR:KOR KW:KWT KY:CYM KZ:KAZ LA:LAO LB:LBN LC:LCA LI:LIE LK:LKA LR:LBR LS:LSO LT:LTU LU:LUX LV:LVA
  LY:LBY MA:MAR MC:MCO MD:MDA ME:MNE MF:MAF MG:MDG MH:MHL MK:MKD ML:MLI MM:MMR MN:MNG MO:MAC MP:MNP MQ:MTQ
  MR:MRT MS:MSR MT:MLT MU:MUS MV:MDV MW:MWI MX:MEX MY:MYS MZ:MOZ NA:NAM NC:NCL NE:NER NF:NFK NG:NGA NI:NIC
  NL:NLD NO:NOR NP:NPL NR:NRU NU:NIU NZ:NZL OM:OMN PA:PAN PE:PER PF:PYF PG:PNG PH:PHL PK:PAK PL:POL PM:SPM
  PN:PCN PR:PRI PS:PSE PT:PRT PW:PLW PY:PRY QA:QAT RE:REU RO:ROU RS:SRB RU:RUS RW:RWA SA:SAU SB:SLB SC:SYC
  SD:SDN SE:SWE SG:SGP SH:SHN SI:SVN SJ:SJM SK:SVK SL:SLE SM:SMR SN:SEN SO:SOM SR:SUR SS:SSD ST:STP SV:SLV
  SX:SXM SY:SYR SZ:SWZ TC:TCA TD:TCD TF:ATF TG:TGO TH:THA TJ:TJK TK:TKL TL:TLS TM:TKM TN:TUN TO:TON TR:TUR
  TT:TTO TV:TUV TW:TWN TZ:TZA UA:UKR UG:UGA UM:UMI US:USA UY:URY UZ:UZB VA:VAT VC:VCT VE:VEN VG:VGB VI:VIR
  VN:VNM VU:VUT WF:WLF WS:WSM XK:XKX YE:YEM YT:MYT ZA:ZAF ZM:ZMB ZW:ZWE`;

/** Names in use that the runtime's own data lacks. */
const OTHER_NAMES: Readonly<Record<string, readonly string[]>> = {
  CD: ['Democratic Republic of the Congo', 'DR Congo'],
  CG: ['Republic of the Congo'],
  CI: ['Ivory Coast'],
  CZ: ['Czech Republic'],
  GB: ['Great Britain', 'Britain'],
  MM: ['Burma'],
  NL: ['The Netherlands', 'Holland'],
  RU: ['Russian Federation'],
  TR: ['Turkey'],
  US: ['United States of America'],
};
/** Where two languages give one name to different countries, the later one wins. */
const LANGUAGES = ['nl', 'pt', 'it', 'es', 'fr', 'de', 'en'];

/** Without spaces, so that "U.S.A." is "USA". */
function keyOf(text: string): string {
  return searchKey(text).replaceAll(' ', '');
}

function listCodes(): Map<string, string> {
  const pairs = CODES.trim()
    .split(/\s+/)
    .map((pair) => pair.split(':'));
  const namers = LANGUAGES.flatMap((language) =>
    (['short', 'long'] as const).map((style) => new Intl.DisplayNames(language, { type: 'region', style })),
  );
  return new Map([
    ...namers.flatMap((namer) => pairs.map(([code]) => [keyOf(namer.of(code) ?? code), code] as const)),
    ...pairs.flatMap(([code, alpha3]) =>
      [code, alpha3, ...(OTHER_NAMES[code] ?? [])].map((name) => [keyOf(name), code] as const),
    ),
  ]);
}

let codesByKey: Map<string, string> | undefined;
let englishNames: Intl.DisplayNames | undefined;

/** What a store holds for a country's name or code: its alpha-2 code, or the text itself if it names none. */
export function countryCodeOf(text: string): string {
  if (text === '') return text;
  codesByKey ??= listCodes();
  return codesByKey.get(keyOf(text)) ?? text;
}

export function countryNameOf(code: string): string {
  englishNames ??= new Intl.DisplayNames('en', { type: 'region' });
  return (/^[A-Z]{2}$/.test(code) && englishNames.of(code)) || code;
}
