import { parseXml } from '@rgrove/parse-xml';

export const V1 = 'http://terraserver-usa.com/terraserver/';
export const V2 = 'http://msrmaps.com/';
export const LANDMARKS = 'http://terraserver-usa.com/LandmarkServer/';
export const SOAP_1_1 = 'http://schemas.xmlsoap.org/soap/envelope/';

function xmlOf(value) {
  if (typeof value !== 'object') return String(value);
  return Object.entries(value)
    .flatMap(([name, items]) => [items].flat().map((item) => `<${name}>${xmlOf(item)}</${name}>`))
    .join('');
}

export function envelopeOf(operation, values, namespace = V2, soap = SOAP_1_1) {
  return `<e:Envelope xmlns:e="${soap}"><e:Body><${operation} xmlns="${namespace}">${xmlOf(values)}</${operation}></e:Body></e:Envelope>`;
}

/** An element as its text or as an object, in which a name that comes again makes a list. */
function valueIn(element) {
  const children = element.children.filter(({ type }) => type === 'element');
  if (children.length === 0) return element.text;
  const value = {};
  for (const child of children)
    value[child.name] = child.name in value ? [value[child.name], valueIn(child)].flat() : valueIn(child);
  return value;
}

/** `post` gives the response, with `soapBody`. `call` gives the result, and throws a fault. */
export function soapClient(app) {
  const post = async (payload, headers = {}, url = '/terraservice2.asmx') => {
    const response = await app.inject({
      method: 'POST',
      url,
      payload,
      headers: { 'content-type': 'text/xml', ...headers },
    });
    const { statusCode, body } = response;
    return {
      statusCode,
      body,
      headers: response.headers,
      soapBody: valueIn(parseXml(body))['soap:Envelope']['soap:Body'],
    };
  };
  const call = async (operation, values, namespace) => {
    const { soapBody } = await post(envelopeOf(operation, values, namespace));
    if (soapBody['soap:Fault']) throw new Error(Object.values(soapBody['soap:Fault']).join(' '));
    return soapBody[`${operation}Response`][`${operation}Result`];
  };
  return { post, call };
}
