// SOAP, by hand. node-soap serves from a WSDL file, and the original WSDLs are not ours to ship. Old clients also need
// the reply in their own namespace, with .NET's numbers and faults. Libraries still parse and write the XML.
import type { FastifyInstance, FastifyReply } from 'fastify';
import { elementWith, xmlDocument } from '../../../capabilities/xml.js';
import { decodeText } from '../../../sources/text-file.js';
import { keyToRepeat } from '../../access/guarded-catalog.js';
import { sendDocument, TextDocument } from '../../http/documents.js';
import { HttpError, quoted } from '../../http/failure.js';
import { Parameters } from '../../http/parameters.js';
import { linksFor } from '../../http/public-url.js';
import type { Service } from '../../service.js';
import { withCall } from '../call.js';
import { helpPageOf, wsdlOf } from './describe.js';
import { openEnvelope, sendEnvelope, sendFault } from './envelope.js';
import type { XmlNode } from './read-xml.js';
import type { Operation, WebService } from './web-service.js';
import { readFields, writeFields } from './wire-type.js';

const XML = 'text/xml; charset=utf-8';
/** The operations that TerraServer also answered without SOAP. */
const PLAIN_HTTP_OPERATIONS = ['GetPlaceList', 'GetTheme'];

function perform(service: Service, reply: FastifyReply, row: Operation, given: XmlNode): Promise<unknown> {
  const values = readFields(row.parameters, given, '');
  return withCall(service, reply, async (call) => row.run(values, call));
}

/** The namespace, not the path, says which service is meant: clients were pointed at either. */
async function answerSoap(
  service: Service,
  webServices: readonly WebService[],
  reply: FastifyReply,
): Promise<FastifyReply> {
  const given = openEnvelope(reply.request);
  const action = String(reply.request.headers.soapaction ?? '').replaceAll('"', '');
  const namespace = given.namespace || action.replace(/\w+$/, '');
  const webService = webServices.find(({ namespaces }) => namespaces.includes(namespace));
  if (!webService) {
    const known = webServices.flatMap(({ namespaces }) => namespaces).join(', ');
    throw new HttpError(400, `The operation's namespace is ${quoted(namespace)}. Give one of ${known}.`);
  }
  const row = webService.operations.find(({ name }) => name === given.name);
  if (!row) {
    const known = webService.operations.map(({ name }) => name).join(', ');
    throw new HttpError(
      400,
      `${quoted(given.name)} is not an operation of ${webService.name}. Give one of ${known}.`,
    );
  }
  const key = `${row.name}Result`;
  const result = writeFields({ [key]: row.result }, { [key]: await perform(service, reply, row, given) });
  return sendEnvelope(reply, elementWith(`${row.name}Response`, { xmlns: namespace }, result));
}

/** The arguments come as a query or a form, and the result goes back with no envelope. */
async function answerPlainHttp(
  service: Service,
  { namespaces }: WebService,
  row: Operation,
  reply: FastifyReply,
): Promise<FastifyReply> {
  const parameters = Parameters.of(reply.request);
  const empty: XmlNode = { namespace: '', name: row.name, attributes: new Map(), children: [], text: '' };
  const children = Object.keys(row.parameters).flatMap((name) => {
    const text = parameters.optional(name.toUpperCase());
    return text === undefined ? [] : { ...empty, name, text };
  });
  const content = row.result.write(await perform(service, reply, row, { ...empty, children }));
  const root = elementWith(row.result.name.split(':')[1], { xmlns: namespaces[0] }, content);
  return reply.type(XML).send(xmlDocument(root));
}

function sendDescription({ config }: Service, webService: WebService, reply: FastifyReply): void {
  const document = /[?&]wsdl(=|&|$)/i.test(reply.request.url)
    ? new TextDocument(XML, wsdlOf(webService, linksFor(reply.request, config)(webService.path)))
    : new TextDocument('text/html; charset=utf-8', helpPageOf(webService, keyToRepeat(reply.request)));
  sendDocument(reply, document, config.cacheControl);
}

export function addSoapEndpoints(
  app: FastifyInstance,
  service: Service,
  webServices: readonly WebService[],
): void {
  app.register(async (scope) => {
    // SOAP stacks also send UTF-16 and Latin-1.
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser<Buffer>('*', { parseAs: 'buffer' }, (_request, body, done) =>
      done(null, decodeText(body)),
    );
    for (const webService of webServices) {
      scope.get(webService.path, (_request, reply) => sendDescription(service, webService, reply));
      scope.post(webService.path, {
        handler: (_request, reply) => answerSoap(service, webServices, reply),
        errorHandler: (error, _request, reply) => sendFault(reply, error),
      });
      for (const row of webService.operations.filter(({ name }) => PLAIN_HTTP_OPERATIONS.includes(name))) {
        scope.route({
          method: ['GET', 'POST'],
          url: `${webService.path}/${row.name}`,
          handler: (_request, reply) => answerPlainHttp(service, webService, row, reply),
        });
      }
    }
  });
}
