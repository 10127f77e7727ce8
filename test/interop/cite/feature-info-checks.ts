import { readXml } from '../../support/ogc-xml.js';
import { prefixed } from './data-set.js';

/** A pixel in the lake, which lies in the forest and in a basic polygon. */
const IN_LAKE = { REQUEST: 'GetFeatureInfo', QUERY_LAYERS: 'Lakes', X: 65, Y: 65 };
const GML = 'application/vnd.ogc.gml';

export function featureInfoChecks({ capabilities, getMap, codeOf }) {
  const formats = capabilities.first('GetFeatureInfo').texts('Format');
  const ask = (parameters) => getMap({ ...IN_LAKE, ...parameters });
  const typeOf = async (parameters) => (await ask(parameters)).headers['content-type'].split(';')[0];
  const finds = (QUERY_LAYERS, parameters) => async (t) => {
    const { body } = await ask({
      LAYERS: QUERY_LAYERS,
      QUERY_LAYERS,
      INFO_FORMAT: 'application/json',
      ...parameters,
    });
    const found = JSON.parse(body).features.map(({ properties }) => properties.layer);
    t.same(found, QUERY_LAYERS.toReversed());
  };
  const errorIsXml = (EXCEPTIONS) => async (t) =>
    t.equal(await typeOf({ QUERY_LAYERS: 'None', EXCEPTIONS }), 'application/vnd.ogc.se_xml');

  return {
    'basic_elements-param_rules-order_and_case-5': finds(['Lakes'], { BOGUS: 'ignored' }),
    ...prefixed('wmsops-getfeatureinfo-', {
      'params-query_layers-1': finds(['Lakes']),
      'params-query_layers-2': finds(['BasicPolygons', 'Lakes']),
      'params-query_layers-3': finds(['BasicPolygons', 'Forests', 'Lakes']),
      'params-query_layers-4': finds(['Lakes'], { LAYERS: 'BasicPolygons,Lakes' }),
      'params-query_layers-5': async (t) =>
        t.equal(await codeOf({ ...IN_LAKE, QUERY_LAYERS: 'None' }), 'LayerNotDefined'),
      // This applies only to a layer that cannot be queried.
      'params-query_layers-6': (t) =>
        t.ok(
          capabilities
            .first('Layer')
            .all('Layer')
            .every(({ attributes }) => attributes.queryable === '1'),
        ),
      'params-exceptions-1': errorIsXml(undefined),
      'params-exceptions-2': errorIsXml('application/vnd.ogc.se_xml'),
      'params-info_format-1': async (t) => t.ok(formats.includes(await typeOf())),
      'params-info_format-2': async (t) => t.equal(await typeOf({ INFO_FORMAT: GML }), GML),
      // The GML names no schema to validate against.
      'params-info_format-3': async (t) =>
        t.equal(readXml((await ask({ INFO_FORMAT: GML })).body).all('gml:featureMember').length, 1),
      'each-info_format': async (t) => {
        for (const INFO_FORMAT of formats) t.equal(await typeOf({ INFO_FORMAT }), INFO_FORMAT);
      },
      // A raster has one pixel at a point, however many are allowed.
      'params-feature_count-1': finds(['BasicPolygons']),
      'params-feature_count-2': finds(['BasicPolygons'], { FEATURE_COUNT: 2 }),
    }),
  };
}
