import { readFileSync } from 'node:fs';
import { importLayer } from '../../../ingest/import-layer.js';
import { diskInput } from '../../../sources/inputs/input.js';
import { addLayer, newStore, serveStore } from '../../support/map-server.js';
import { exceptionIn, readXml } from '../../support/ogc-xml.js';
import { decode, waves } from '../../support/pictures.js';
import { addGroup, PHOTO_BOX } from '../../support/protocol-layers.js';
import { reference } from '../support/environment.js';

export const CITE_LAYERS = [
  'BasicPolygons',
  'Bridges',
  'Buildings',
  'DividedRoutes',
  'Forests',
  'Lakes',
  'MapNeatline',
  'NamedPlaces',
  'Ponds',
  'RoadSegments',
  'Streams',
];

/** The checklist's "lake view". */
const LAKE_VIEW = {
  VERSION: '1.1.1',
  REQUEST: 'GetMap',
  LAYERS: 'Lakes',
  STYLES: '',
  SRS: 'EPSG:4326',
  BBOX: '0,-0.0020,0.0040,0',
  WIDTH: 200,
  HEIGHT: 100,
  FORMAT: 'image/png',
};

/** As the suite writes one: keys in mixed case, and values left unescaped. */
function queryOf(parameters) {
  const mixed = (key) =>
    [...key].map((letter, index) => (index % 2 ? letter.toLowerCase() : letter)).join('');
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return `/wms?${given.map(([key, value]) => `${mixed(key)}=${value}`).join('&')}`;
}

/** The CITE data set, served, and the requests that the checks make of it. */
export async function serveCiteData(t) {
  const store = await newStore(t);
  for (const name of CITE_LAYERS) {
    const [outcome] = await importLayer(store, {
      layerName: name,
      inputs: [reference('data/ogc/cite-data/png-worldfiles', `${name}.png`)].map(diskInput),
      options: { srs: 'EPSG:4326', lossless: true },
      settings: { title: `cite:${name}` },
    });
    if (outcome.error) throw outcome.error;
  }
  // The suite has no layer with a dimension. These are ours.
  for (const date of ['2016', '2018'])
    await addLayer(
      store,
      'Years',
      { box: PHOTO_BOX, width: 20, paint: waves },
      { srs: 'EPSG:26915', date, timeUnit: 'year' },
    );
  await addGroup(store, 'AllYears', [['Years']]);
  const { get } = await serveStore(t, store);
  const getCapabilities = (parameters) =>
    get(queryOf({ SERVICE: 'WMS', REQUEST: 'GetCapabilities', ...parameters }));
  const getMap = (parameters) => get(queryOf({ ...LAKE_VIEW, ...parameters }));
  const map = async (parameters) => {
    const { headers, rawPayload, body } = await getMap(parameters);
    if (headers['content-type'] !== 'image/png') throw new Error(`Not a map: ${body}`);
    return decode(rawPayload);
  };
  return {
    getCapabilities,
    getMap,
    map,
    codeOf: async (parameters) => exceptionIn((await getMap(parameters)).body).code,
    capabilities: readXml((await getCapabilities({ VERSION: '1.1.1' })).body),
  };
}

/** Every id in the checklist, with its section's prefix. */
export function checklistIds() {
  const text = readFileSync(reference('data/ogc/cite-wms111-checklist.md'), 'utf8');
  return text.split(/^## /m).flatMap((section) => {
    const prefix = /^.*\(`(.+?)`\)/.exec(section)?.[1];
    const listed = [...section.matchAll(/^- (?:\[ \] )?((?:`[^`]+` )+)/gm)].map(([, ids]) => ids);
    const whole = /^- Under other prefixes:.*/m.exec(section)?.[0] ?? '';
    const idsIn = (line) => [...line.matchAll(/`(\w+-[\w-]+)`/g)].map(([, id]) => id);
    return prefix ? [...listed.flatMap(idsIn).map((id) => prefix + id), ...idsIn(whole)] : [];
  });
}

export function prefixed(prefix, checks) {
  return Object.fromEntries(Object.entries(checks).map(([id, check]) => [prefix + id, check]));
}
