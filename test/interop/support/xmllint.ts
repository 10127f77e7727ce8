import { spawnSync } from 'node:child_process';
import { reference } from './environment.js';

const SCHEMAS_BY_ROOT = {
  WMS_Capabilities: 'wms/1.3.0/capabilities_1_3_0.xsd',
  ServiceExceptionReport: 'wms/1.3.0/exceptions_1_3_0.xsd',
  Capabilities: 'wmts/1.0/wmtsGetCapabilities_response.xsd',
  ExceptionReport: 'ows/1.1.0/owsExceptionReport.xsd',
};

/** What xmllint has against a document, by its DOCTYPE or else by OGC's schema for its root. Empty if it is valid. */
export function validityErrors(xml) {
  const schema = SCHEMAS_BY_ROOT[/<(\w+)/.exec(xml)[1]];
  const rules = xml.includes('<!DOCTYPE') ? ['--valid'] : ['--schema', reference('data/ogc/schemas', schema)];
  const { status, stderr, error } = spawnSync('xmllint', ['--nonet', '--noout', ...rules, '-'], {
    input: xml,
    encoding: 'utf8',
    env: { ...process.env, XML_CATALOG_FILES: reference('data/ogc/catalog.xml') },
  });
  if (error) throw error;
  return status === 0 ? '' : stderr;
}
