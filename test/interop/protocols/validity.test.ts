import t from 'tap';
import { mapUrl, newStore, serveStore } from '../../support/map-server.js';
import {
  AWKWARD_TEXT,
  addFlatLayer,
  addGroup,
  addOddLayers,
  servePhoto,
} from '../../support/protocol-layers.js';
import { validityErrors } from '../support/xmllint.js';

const VERSIONS = ['1.1.0', '1.1.1', '1.3.0'];
const CAPABILITIES = [
  ...VERSIONS.map((version) => `/wms?SERVICE=WMS&REQUEST=GetCapabilities&VERSION=${version}`),
  '/wmts/1.0.0/WMTSCapabilities.xml',
];

const empty = await newStore(t);
const described = {
  title: AWKWARD_TEXT,
  abstract: AWKWARD_TEXT,
  keywords: ['aerial', AWKWARD_TEXT],
  contactPerson: 'Map desk',
  contactOrganization: AWKWARD_TEXT,
  contactEmail: 'maps@example.org',
  extraSrs: ['EPSG:3035', 'EPSG:3031', 'EPSG:4267', 'EPSG:4326', 'CRS:84'],
  publicUrl: 'https://example.org/a&b',
};
const addYears = async (store) => {
  for (const date of ['2016', '2018'])
    await addFlatLayer(store, 'Years', [9, 9, 9], {
      date,
      timeUnit: 'year',
      settings: { attribution: 'Us' },
    });
  await addFlatLayer(store, 'Days', [9, 9, 9], {
    date: '2020-02-29',
    timeUnit: 'day',
    settings: { isPrivate: true },
  });
  await addGroup(store, 'Group', [['Photo'], ['Years']]);
};
const servers = {
  'time, fees and a private layer': await servePhoto(t, {
    addMore: addYears,
    fees: AWKWARD_TEXT,
    accessConstraints: 'Ours',
  }),
  'an empty store': await serveStore(t, empty),
  'a contact with only an address': await serveStore(t, empty, { contactEmail: 'maps@example.org' }),
  'a contact with only an organization': await serveStore(t, empty, { contactOrganization: 'Maps' }),
  'groups, odd layers and a full description': await servePhoto(t, { addMore: addOddLayers, ...described }),
};

for (const [name, { get }] of Object.entries(servers)) {
  t.test(`the capabilities are valid with ${name}`, async (t) => {
    for (const url of CAPABILITIES) {
      const { body } = await get(url);
      t.match(body, /<\w*Capabilities /);
      t.equal(validityErrors(body), '', url);
    }
  });
}

t.test('exception reports are valid', async (t) => {
  const { get } = servers['an empty store'];
  const awkward = `${AWKWARD_TEXT}\u0000\uffff`;
  const urls = [
    ...VERSIONS.flatMap((VERSION) => [mapUrl({ VERSION, LAYERS: awkward }), `/wms?VERSION=${VERSION}`]),
    `/wmts?REQUEST=GetTile&LAYER=${encodeURIComponent(awkward)}`,
    '/wmts?REQUEST=GetCapabilities&AcceptVersions=2.0.0',
    '/wmts/1.0.0/none/default/WebMercatorQuad/0/0/0.png',
  ];
  for (const url of urls) {
    const { body } = await get(url);
    t.match(body, /<\w*ExceptionReport /);
    t.equal(validityErrors(body), '', url);
  }
});

t.test('the check itself refuses a document with a part missing', async (t) => {
  for (const url of CAPABILITIES) {
    const { body } = await servers['an empty store'].get(url);
    t.not(validityErrors(body.replace(/<(Title|TileWidth)>.*?<\/\1>/, '')), '', url);
  }
});
