import { WMS_SCHEMAS, type WmsVersion } from './wms-versions.js';
import { element, elementWith, XSI_NAMESPACE, xmlDocument } from './xml.js';

export const OWS_NAMESPACE = 'http://www.opengis.net/ows/1.1';

/** The codes of the WMS standards, then those of OWS Common and WMTS, which also serve where WMS has none. */
export type ExceptionCode =
  | 'InvalidFormat'
  | 'InvalidSRS'
  | 'LayerNotDefined'
  | 'StyleNotDefined'
  | 'InvalidPoint'
  | 'InvalidDimensionValue'
  | 'CurrentUpdateSequence'
  | 'InvalidUpdateSequence'
  | 'OperationNotSupported'
  | 'MissingParameterValue'
  | 'InvalidParameterValue'
  | 'VersionNegotiationFailed'
  | 'TileOutOfRange'
  | 'PointIJOutOfRange';

export interface ExceptionReport {
  readonly message: string;
  readonly code?: ExceptionCode;
  /** The parameter at fault. */
  readonly locator?: string;
}

export function wmsException(version: WmsVersion, { message, code, locator }: ExceptionReport): string {
  if (version.dtds) {
    const exception = elementWith('ServiceException', { code }, message);
    return xmlDocument(
      elementWith('ServiceExceptionReport', { version: version.number }, exception),
      version.dtds.exception,
    );
  }
  const namespace = 'http://www.opengis.net/ogc';
  return xmlDocument(
    elementWith(
      'ServiceExceptionReport',
      {
        version: version.number,
        xmlns: namespace,
        'xmlns:xsi': XSI_NAMESPACE,
        'xsi:schemaLocation': `${namespace} ${WMS_SCHEMAS}/1.3.0/exceptions_1_3_0.xsd`,
      },
      elementWith(
        'ServiceException',
        { code: code === 'InvalidSRS' ? 'InvalidCRS' : code, locator },
        message,
      ),
    ),
  );
}

const WMS_ONLY_CODES: readonly (ExceptionCode | undefined)[] = [
  'InvalidFormat',
  'LayerNotDefined',
  'StyleNotDefined',
  'InvalidDimensionValue',
];

export function wmtsException({ message, code, locator }: ExceptionReport): string {
  const exceptionCode = WMS_ONLY_CODES.includes(code)
    ? 'InvalidParameterValue'
    : (code ?? 'NoApplicableCode');
  return xmlDocument(
    elementWith(
      'ExceptionReport',
      { version: '1.0.0', xmlns: OWS_NAMESPACE },
      elementWith('Exception', { exceptionCode, locator }, element('ExceptionText', message)),
    ),
  );
}
