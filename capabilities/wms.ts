import { MAP_FORMATS } from '../render/formats.js';
import type { Catalog } from '../tilestore/catalog.js';
import { INFO_FORMATS } from './feature-info.js';
import { layerLimitOf, type ServiceDescription } from './service.js';
import { ADVERTISED_STYLES, LEGEND_PIXELS } from './styles.js';
import { linkSlot, type Outline } from './templates.js';
import { layerTreeOf } from './wms-layers.js';
import { WMS_1_1_1, WMS_SCHEMAS, type WmsVersion } from './wms-versions.js';
import {
  element,
  elementWith,
  optional,
  XLINK_NAMESPACE,
  type XmlContent,
  type XmlElement,
  XSI_NAMESPACE,
  xmlDocument,
} from './xml.js';

const WMS_NAMESPACE = 'http://www.opengis.net/wms';

function onlineResource(href: string): XmlElement {
  return elementWith('OnlineResource', {
    'xmlns:xlink': XLINK_NAMESPACE,
    'xlink:type': 'simple',
    'xlink:href': href,
  });
}

function serviceElement(version: WmsVersion, catalog: Catalog, service: ServiceDescription): XmlElement {
  const { contactPerson = '', contactOrganization = '', contactEmail = '', keywords = [] } = service;
  const hasName = contactPerson + contactOrganization !== '';
  return element(
    'Service',
    element('Name', version.dtds ? 'OGC:WMS' : 'WMS'),
    element('Title', service.title),
    optional('Abstract', service.abstract),
    keywords.length > 0 &&
      element(
        'KeywordList',
        keywords.map((keyword) => element('Keyword', keyword)),
      ),
    onlineResource(linkSlot('/')),
    (hasName || contactEmail !== '') &&
      element(
        'ContactInformation',
        hasName &&
          element(
            'ContactPersonPrimary',
            element('ContactPerson', contactPerson),
            element('ContactOrganization', contactOrganization),
          ),
        optional('ContactElectronicMailAddress', contactEmail),
      ),
    element('Fees', service.fees || 'none'),
    element('AccessConstraints', service.accessConstraints || 'none'),
    !version.dtds && [
      element('LayerLimit', layerLimitOf(service, catalog)),
      element('MaxWidth', service.maxSize),
      element('MaxHeight', service.maxSize),
    ],
  );
}

function formatList(names: readonly string[]): XmlContent {
  return names.map((name) => element('Format', name));
}

function requestElement(version: WmsVersion): XmlElement {
  const methods = element(
    'HTTP',
    element('Get', onlineResource(linkSlot('/wms?'))),
    element('Post', onlineResource(linkSlot('/wms'))),
  );
  const operation = (name: string, formats: readonly string[]): XmlElement =>
    element(name, formatList(formats), element('DCPType', methods));
  const mapFormats = MAP_FORMATS.flatMap((format) => format.names);
  return element(
    'Request',
    operation('GetCapabilities', [version.capabilitiesType]),
    operation('GetMap', mapFormats),
    operation(
      'GetFeatureInfo',
      INFO_FORMATS.map((format) => format.mimeType),
    ),
    // The other versions have no place for it without the SLD schemas. Their LegendURLs work all the same.
    version === WMS_1_1_1 && operation('GetLegendGraphic', mapFormats),
  );
}

function styleElements(version: WmsVersion): XmlContent {
  const legendPath = `/wms?SERVICE=WMS&VERSION=${version.number}&REQUEST=GetLegendGraphic&FORMAT=image/png`;
  return ADVERTISED_STYLES.map(({ name, title }) =>
    element(
      'Style',
      element('Name', name),
      element('Title', title),
      elementWith(
        'LegendURL',
        { width: LEGEND_PIXELS, height: LEGEND_PIXELS },
        element('Format', 'image/png'),
        onlineResource(linkSlot(`${legendPath}&STYLE=${name}`)),
      ),
    ),
  );
}

export function wmsCapabilities(version: WmsVersion, catalog: Catalog, service: ServiceDescription): Outline {
  const root = {
    title: service.title,
    extraSrs: service.extraSrs ?? [],
    styles: styleElements(version),
  };
  const { rootElement, layers } = layerTreeOf(version, catalog, root);
  const content = [
    serviceElement(version, catalog, service),
    element(
      'Capability',
      requestElement(version),
      element('Exception', formatList(Object.values(version.exceptionFormats))),
      rootElement,
    ),
  ];
  const attributes = { version: version.number, updateSequence: catalog.revision };
  if (version.dtds)
    return {
      frame: xmlDocument(elementWith('WMT_MS_Capabilities', attributes, content), version.dtds.capabilities),
      layers,
    };
  const namespaces = {
    xmlns: WMS_NAMESPACE,
    'xmlns:xsi': XSI_NAMESPACE,
    'xsi:schemaLocation': `${WMS_NAMESPACE} ${WMS_SCHEMAS}/1.3.0/capabilities_1_3_0.xsd`,
  };
  return {
    frame: xmlDocument(elementWith('WMS_Capabilities', { ...attributes, ...namespaces }, content)),
    layers,
  };
}
