import type { FastifyReply, FastifyRequest } from 'fastify';
import { element, elementWith, type XmlElement, xmlDocument } from '../../../capabilities/xml.js';
import { beginFailure, HttpError, quoted } from '../../http/failure.js';
import { readXml, type XmlNode } from './read-xml.js';

type FaultCode = 'Client' | 'Server' | 'VersionMismatch' | 'MustUnderstand';

interface SoapVersion {
  readonly namespace: string;
  readonly contentType: string;
  /** The HTTP status of a fault that is the client's doing. */
  readonly clientFaultStatus: number;
  fault(code: FaultCode, text: string): XmlElement[];
}

const SOAP_1_1: SoapVersion = {
  namespace: 'http://schemas.xmlsoap.org/soap/envelope/',
  contentType: 'text/xml; charset=utf-8',
  clientFaultStatus: 500,
  fault: (code, text) => [element('faultcode', `soap:${code}`), element('faultstring', text)],
};

const SOAP_1_2: SoapVersion = {
  namespace: 'http://www.w3.org/2003/05/soap-envelope',
  contentType: 'application/soap+xml; charset=utf-8',
  clientFaultStatus: 400,
  fault: (code, text) => [
    element(
      'soap:Code',
      element('soap:Value', `soap:${code.replace('Client', 'Sender').replace('Server', 'Receiver')}`),
    ),
    element('soap:Reason', elementWith('soap:Text', { 'xml:lang': 'en' }, text)),
  ],
};

/** TerraServer's faults began so, and clients cut it off. */
const FAULT_PREFIX = 'Server was unable to process request. --> ';

/** One of the two faults that SOAP has a code of its own for. */
class EnvelopeError extends HttpError {
  constructor(
    readonly faultCode: FaultCode,
    message: string,
  ) {
    super(500, message);
  }
}

/** Set once a request's envelope has been read. */
const versionsByRequest = new WeakMap<FastifyRequest, SoapVersion>();

function versionOf(request: FastifyRequest): SoapVersion {
  const isLabelled = /^application\/soap\+xml/i.test(request.headers['content-type'] ?? '');
  return versionsByRequest.get(request) ?? (isLabelled ? SOAP_1_2 : SOAP_1_1);
}

/** A header for another actor or role is not ours to understand. */
function mustBeUnderstood({ attributes }: XmlNode): boolean {
  const addressee = attributes.get('actor') ?? attributes.get('role') ?? '';
  return (
    /^(1|true)$/.test(attributes.get('mustUnderstand') ?? '') &&
    /^$|\/(next|ultimateReceiver)$/.test(addressee)
  );
}

/** The element in the body, which names the operation. */
export function openEnvelope(request: FastifyRequest): XmlNode {
  const envelope = readXml(String(request.body ?? ''));
  if (envelope.name !== 'Envelope')
    throw new HttpError(400, `The body is a ${quoted(envelope.name)}. Send a SOAP Envelope.`);
  const version = [SOAP_1_1, SOAP_1_2].find(({ namespace }) => namespace === envelope.namespace);
  if (!version) {
    throw new EnvelopeError(
      'VersionMismatch',
      `The Envelope's namespace is ${quoted(envelope.namespace)}. Give ${SOAP_1_1.namespace} or ${SOAP_1_2.namespace}.`,
    );
  }
  versionsByRequest.set(request, version);
  const contentOf = (part: string): readonly XmlNode[] =>
    envelope.children.find(({ name }) => name === part)?.children ?? [];
  const headers = contentOf('Header');
  const body = contentOf('Body');
  const demanding = headers.find(mustBeUnderstood);
  if (demanding)
    throw new EnvelopeError(
      'MustUnderstand',
      `The header ${quoted(demanding.name)} is not understood. Leave it out.`,
    );
  if (body.length === 0) throw new HttpError(400, 'The Envelope has no Body with an operation in it.');
  return body[0];
}

/** In the caller's version of SOAP. X-Plane's client looks for the prefix "soap" itself. */
export function sendEnvelope(reply: FastifyReply, content: XmlElement): FastifyReply {
  const { namespace, contentType } = versionOf(reply.request);
  const envelope = elementWith('soap:Envelope', { 'xmlns:soap': namespace }, element('soap:Body', content));
  return reply.type(contentType).send(xmlDocument(envelope));
}

export function sendFault(reply: FastifyReply, error: unknown): FastifyReply {
  const version = versionOf(reply.request);
  const { status, message } = beginFailure(reply, error);
  if (status === 400) reply.code(version.clientFaultStatus);
  const code = error instanceof EnvelopeError ? error.faultCode : status < 500 ? 'Client' : 'Server';
  return sendEnvelope(reply, element('soap:Fault', version.fault(code, FAULT_PREFIX + message)));
}
