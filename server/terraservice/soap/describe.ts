// Writes the WSDL and the help page of a web service.
import { escapeHtml } from '../../../capabilities/html.js';
import {
  element,
  elementWith,
  type XmlContent,
  type XmlElement,
  xmlDocument,
} from '../../../capabilities/xml.js';
import type { Operation, WebService } from './web-service.js';
import { declarationsOf, type Fields, sequenceOf } from './wire-type.js';

/** Each binding's prefix in the WSDL, and the ending of its name. */
const BINDINGS = [
  ['soap', 'Soap'],
  ['soap12', 'Soap12'],
] as const;

function wrapperOf(name: string, fields: Fields): XmlElement {
  return elementWith('s:element', { name }, element('s:complexType', sequenceOf(fields)));
}

function schemaOf({ namespaces, operations }: WebService): XmlElement {
  const types = operations.flatMap(({ parameters, result }) => [...Object.values(parameters), result]);
  return elementWith(
    's:schema',
    { elementFormDefault: 'qualified', targetNamespace: namespaces[0] },
    operations.map(({ name, parameters, result }) => [
      wrapperOf(name, parameters),
      wrapperOf(`${name}Response`, { [`${name}Result`]: result }),
    ]),
    [...declarationsOf(types).values()],
  );
}

function messageOf(name: string, wrapper: string): XmlElement {
  return elementWith(
    'wsdl:message',
    { name },
    elementWith('wsdl:part', { name: 'parameters', element: `tns:${wrapper}` }),
  );
}

function abstractOperationOf({ name, summary }: Operation): XmlElement {
  return elementWith(
    'wsdl:operation',
    { name },
    element('wsdl:documentation', summary),
    elementWith('wsdl:input', { message: `tns:${name}SoapIn` }),
    elementWith('wsdl:output', { message: `tns:${name}SoapOut` }),
  );
}

function bindingOf({ namespaces, operations }: WebService, prefix: string): XmlContent {
  const literal = elementWith(`${prefix}:body`, { use: 'literal' });
  return [
    elementWith(`${prefix}:binding`, { transport: 'http://schemas.xmlsoap.org/soap/http' }),
    operations.map(({ name }) =>
      elementWith(
        'wsdl:operation',
        { name },
        elementWith(`${prefix}:operation`, { soapAction: namespaces[0] + name, style: 'document' }),
        element('wsdl:input', literal),
        element('wsdl:output', literal),
      ),
    ),
  ];
}

/** WSDL 1.1, document/literal. `location` is the service's public URL. */
export function wsdlOf(webService: WebService, location: string): string {
  const { name, namespaces, operations } = webService;
  const definitions = elementWith(
    'wsdl:definitions',
    {
      'xmlns:wsdl': 'http://schemas.xmlsoap.org/wsdl/',
      'xmlns:soap': 'http://schemas.xmlsoap.org/wsdl/soap/',
      'xmlns:soap12': 'http://schemas.xmlsoap.org/wsdl/soap12/',
      'xmlns:s': 'http://www.w3.org/2001/XMLSchema',
      'xmlns:tns': namespaces[0],
      targetNamespace: namespaces[0],
    },
    element('wsdl:types', schemaOf(webService)),
    operations.map((row) => [
      messageOf(`${row.name}SoapIn`, row.name),
      messageOf(`${row.name}SoapOut`, `${row.name}Response`),
    ]),
    elementWith('wsdl:portType', { name: `${name}Soap` }, operations.map(abstractOperationOf)),
    BINDINGS.map(([prefix, ending]) =>
      elementWith(
        'wsdl:binding',
        { name: name + ending, type: `tns:${name}Soap` },
        bindingOf(webService, prefix),
      ),
    ),
    elementWith(
      'wsdl:service',
      { name },
      BINDINGS.map(([prefix, ending]) =>
        elementWith(
          'wsdl:port',
          { name: name + ending, binding: `tns:${name}${ending}` },
          elementWith(`${prefix}:address`, { location }),
        ),
      ),
    ),
  );
  return xmlDocument(definitions);
}

/** For someone who opens the service's URL in a browser. */
export function helpPageOf({ name, operations }: WebService, key: string | undefined): string {
  const entries = operations.map(
    (row) =>
      `<dt><code>${row.name}(${Object.keys(row.parameters).join(', ')})</code><dd>${escapeHtml(row.summary)}`,
  );
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>${name}</title>
<h1>${name}</h1>
<p>A SOAP service. Give its <a href="?WSDL${key ? `&amp;key=${key}` : ''}">WSDL</a> to your client.
<dl>
${entries.join('\n')}
</dl>
`;
}
