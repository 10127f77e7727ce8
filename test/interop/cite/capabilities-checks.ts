import { exceptionIn, readXml } from '../../support/ogc-xml.js';
import { validityErrors } from '../support/xmllint.js';
import { CITE_LAYERS, prefixed } from './data-set.js';

/** The general, GetCapabilities, dimension and profile checks. */
export function capabilitiesChecks({ capabilities, getCapabilities, getMap, map }) {
  const root = capabilities.first('Layer');
  const layers = capabilities.all('Layer');
  const formatsOf = (name) => capabilities.first(name).texts('Format');
  const sequence = Number(capabilities.attributes.updateSequence);
  const versionFor = async (parameters) =>
    readXml((await getCapabilities(parameters)).body).attributes.version;
  const gives = (version, parameters) => async (t) => t.equal(await versionFor(parameters), version);
  const givesDocument = (UPDATESEQUENCE) => gives('1.1.1', { VERSION: '1.1.1', UPDATESEQUENCE });
  const givesCode = (code, UPDATESEQUENCE) => async (t) =>
    t.equal(exceptionIn((await getCapabilities({ VERSION: '1.1.1', UPDATESEQUENCE })).body).code, code);
  /** For the rules about an element that this server never writes. */
  const hasNo = (name) => (t) => t.same(capabilities.all(name), []);
  const isUnique = (values) => new Set(values).size === values.length;
  const dimensions = capabilities.all('Dimension');
  const namesOf = (elements) => elements.map(({ attributes }) => attributes.name);
  const branchesFrom = (layer, inherited) => {
    const declared = [...inherited, ...namesOf(layer.children('Dimension'))];
    return [
      { layer, declared },
      ...layer.children('Layer').flatMap((child) => branchesFrom(child, declared)),
    ];
  };
  const branches = branchesFrom(root, []);
  const styleNamesAlongBranches = (layer, inherited = []) => {
    const names = [...inherited, ...layer.children('Style').flatMap((style) => style.texts('Name'))];
    const children = layer.children('Layer');
    return children.length > 0 ? children.flatMap((child) => styleNamesAlongBranches(child, names)) : [names];
  };
  const citeLayers = CITE_LAYERS.map((name) =>
    layers.find((layer) => layer.texts('Title')[0] === `cite:${name}`),
  );

  const basicProfile = (t) => {
    t.ok(root.texts('SRS').includes('EPSG:4326'));
    for (const { attributes } of citeLayers)
      t.notOk(attributes.noSubsets ?? attributes.fixedWidth ?? attributes.fixedHeight);
  };
  const offersPng = (t) => t.ok(formatsOf('GetMap').includes('image/png'));

  return {
    ...prefixed('basic_elements-', {
      'param_rules-order_and_case-3': gives('1.1.1', { VERSION: '1.1.1', BOGUS: 'ignored' }),
      'param_rules-order_and_case-4': async (t) =>
        t.ok((await map({ BOGUS: 'ignored' })).data.equals((await map()).data)),
      'version-negotiation-2': gives('1.1.1', { VERSION: '1.1.1' }),
      'version-negotiation-4': async (t) =>
        t.match(readXml((await getCapabilities({ VERSION: '0.0.0' })).body), {
          name: 'WMT_MS_Capabilities',
          attributes: { version: '1.1.0' },
        }),
      'validate-exception': async (t) => {
        const { body } = await getMap({ SRS: 'NONE' });
        t.match(body, '/1.1.1/WMS_exception_1_1_1.dtd');
        t.equal(validityErrors(body), '');
      },
    }),
    ...prefixed('wmsops-getcapabilities-', {
      'params-request-1': gives('1.1.1', { WMTVER: '1.1.1', REQUEST: 'capabilities' }),
      'params-version-1': gives('1.1.1', { WMTVER: '1.1.1' }),
      'params-version-2': async (t) => {
        for (const VERSION of ['0.0.0', '100.0.0']) {
          const WMTVER = await versionFor({ VERSION });
          t.not(WMTVER, '1.1.1');
          t.equal(await versionFor({ WMTVER }), WMTVER);
        }
      },
      'params-version-3': gives('1.1.1', { VERSION: '1.1.1', WMTVER: '0.0.0' }),
      'params-version-4': gives('1.1.1', { WMTVER: '0.0.0', VERSION: '1.1.1' }),
      'params-version-5': gives('1.1.1', { VERSION: '1.1.1', WMTVER: '100.0.0' }),
      'params-version-6': gives('1.1.1', { WMTVER: '100.0.0', VERSION: '1.1.1' }),
      // This applies only to a server that advertises none.
      'params-updatesequence-1': (t) => t.ok(sequence > 0),
      'params-updatesequence-2': givesCode('CurrentUpdateSequence', sequence),
      'params-updatesequence-3': givesDocument(sequence - 1),
      'params-updatesequence-4': givesCode('InvalidUpdateSequence', sequence + 1),
      'params-updatesequence-5': givesDocument('0a'),
      'params-updatesequence-6': givesCode('InvalidUpdateSequence', 'zzz'),
      'response-1': async (t) =>
        t.equal(
          (await getCapabilities({ VERSION: '1.1.1' })).headers['content-type'],
          'application/vnd.ogc.wms_xml',
        ),
      'response-2': async (t) => {
        const { body } = await getCapabilities({ VERSION: '1.1.1' });
        t.match(body, 'SYSTEM "http://schemas.opengis.net/wms/1.1.1/WMS_MS_Capabilities.dtd"');
        t.equal(validityErrors(body), '');
      },
      'output_formats-1': (t) => t.ok(formatsOf('Exception').includes('application/vnd.ogc.se_xml')),
      'response-capability_metadata-1': (t) => {
        t.equal(capabilities.all('Get').length, 4);
        for (const get of capabilities.all('Get'))
          t.match(get.first('OnlineResource').attributes['xlink:href'], /\?(.*&)?$/);
      },
      'response-capability_metadata-2': (t) =>
        t.ok(formatsOf('GetFeatureInfo').includes('application/vnd.ogc.gml')),
      'response-general_metadata-1': (t) => t.same(capabilities.first('Service').texts('Name'), ['OGC:WMS']),
      'response-general_metadata-2': (t) =>
        t.same(
          [capabilities.first('Fees').text, capabilities.first('AccessConstraints').text],
          ['none', 'none'],
        ),
      'response-layer_properties-srs-1': (t) => t.ok(root.children('SRS').length > 0),
      'response-layer_properties-latlonbbox-1': (t) => t.equal(root.children('LatLonBoundingBox').length, 1),
      'response-layer_properties-latlonbbox-2': (t) => {
        for (const { attributes } of capabilities.all('LatLonBoundingBox'))
          t.ok(
            ['minx', 'miny', 'maxx', 'maxy'].every((key) =>
              Number.isFinite(Number.parseFloat(attributes[key])),
            ),
          );
      },
      'response-layer_properties-bbox-1': (t) =>
        t.ok(
          layers.every((layer) =>
            isUnique(layer.children('BoundingBox').map(({ attributes }) => attributes.SRS)),
          ),
        ),
      'response-layer_properties-style-1': (t) =>
        t.ok(styleNamesAlongBranches(root).every((names) => names.length > 1 && isUnique(names))),
      'response-layer_properties-identifier_and_authorityurl-1': hasNo('AuthorityURL'),
      'response-layer_properties-identifier_and_authorityurl-2': hasNo('Identifier'),
      'response-layer_properties-dim_and_extent-1': (t) =>
        t.ok(branches.every(({ declared }) => isUnique(declared))),
      'response-layer_properties-dim_and_extent-2': (t) => {
        const declarations = branches.flatMap(({ layer, declared }) =>
          namesOf(layer.children('Extent')).map((name) => declared.includes(name)),
        );
        t.same(declarations, [true, true]);
      },
    }),
    ...prefixed('dims-', {
      'declaring-1': (t) =>
        t.same(
          namesOf(dimensions).map((name) => /^\S+$/.test(name)),
          [true],
        ),
      'declaring-3': (t) => t.match(dimensions, [{ attributes: { name: 'time', units: 'ISO8601' } }]),
      'declaring-4': (t) => t.notOk(namesOf(dimensions).includes('elevation')),
    }),
    ...prefixed('profiles-', {
      'basic-1': basicProfile,
      'basic-2': offersPng,
      'queryable-1': basicProfile,
      'queryable-2': offersPng,
      'queryable-3': (t) => t.ok(citeLayers.every(({ attributes }) => attributes.queryable === '1')),
    }),
  };
}
