import type { Box } from '../geo/box.js';
import type { Crs } from '../geo/crs.js';

/** What differs between the versions of WMS, for the parser and the documents alike. */
export interface WmsVersion {
  readonly number: string;
  /** The parameter, element and attribute that names a coordinate system. */
  readonly crsKey: 'SRS' | 'CRS';
  readonly pixelKeys: readonly [column: string, row: string];
  /** 1.3.0 gives coordinates in the system's own axis order; before it, x was always first. */
  readonly followsAxisOrder: boolean;
  readonly capabilitiesType: string;
  readonly exceptionType: string;
  readonly exceptionFormats: Readonly<Record<ExceptionMode, string>>;
  /** 1.3.0 has schemas and a namespace in their place. */
  readonly dtds?: { readonly capabilities: string; readonly exception: string };
}

export type ExceptionMode = 'xml' | 'inimage' | 'blank';

export const WMS_SCHEMAS = 'http://schemas.opengis.net/wms';

export const WMS_1_1_1: WmsVersion = {
  number: '1.1.1',
  crsKey: 'SRS',
  pixelKeys: ['X', 'Y'],
  followsAxisOrder: false,
  capabilitiesType: 'application/vnd.ogc.wms_xml',
  exceptionType: 'application/vnd.ogc.se_xml',
  exceptionFormats: {
    xml: 'application/vnd.ogc.se_xml',
    inimage: 'application/vnd.ogc.se_inimage',
    blank: 'application/vnd.ogc.se_blank',
  },
  dtds: {
    capabilities: `${WMS_SCHEMAS}/1.1.1/WMS_MS_Capabilities.dtd`,
    exception: `${WMS_SCHEMAS}/1.1.1/WMS_exception_1_1_1.dtd`,
  },
};

export const WMS_1_1_0: WmsVersion = {
  ...WMS_1_1_1,
  number: '1.1.0',
  dtds: {
    capabilities: `${WMS_SCHEMAS}/1.1.0/capabilities_1_1_0.dtd`,
    exception: `${WMS_SCHEMAS}/1.1.0/exception_1_1_0.dtd`,
  },
};

export const WMS_1_3_0: WmsVersion = {
  number: '1.3.0',
  crsKey: 'CRS',
  pixelKeys: ['I', 'J'],
  followsAxisOrder: true,
  capabilitiesType: 'text/xml',
  exceptionType: 'text/xml',
  exceptionFormats: { xml: 'XML', inimage: 'INIMAGE', blank: 'BLANK' },
};

/** Newest first. */
export const WMS_VERSIONS: readonly WmsVersion[] = [WMS_1_3_0, WMS_1_1_1, WMS_1_1_0];

export function swapsAxes(version: WmsVersion, crs: Crs): boolean {
  return version.followsAxisOrder && crs.northingFirst;
}

/** To or from the order in which the version writes the system's axes. */
export function inWireOrder(version: WmsVersion, crs: Crs, box: Box): Box {
  return swapsAxes(version, crs) ? { minX: box.minY, minY: box.minX, maxX: box.maxY, maxY: box.maxX } : box;
}
