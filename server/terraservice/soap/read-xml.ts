import { parseXml, XmlDocumentType, XmlElement } from '@rgrove/parse-xml';
import { HttpError } from '../../http/failure.js';

/** A request has a few dozen. This also bounds how deeply the parser can recurse. */
const MAX_TAGS = 1000;
/** A request is six deep, and a signed header about twelve. */
const MAX_DEPTH = 32;

/** An element of a request, with its names' prefixes resolved or dropped. */
export interface XmlNode {
  readonly namespace: string;
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: readonly XmlNode[];
  readonly text: string;
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

function nodeOf(element: XmlElement, outer: Readonly<Record<string, string>>, depth: number): XmlNode {
  if (depth > MAX_DEPTH) throw new HttpError(400, `The XML is nested more than ${MAX_DEPTH} deep.`);
  const { name, attributes, children } = element;
  const inScope = Object.assign(Object.create(outer), attributes);
  return {
    namespace: inScope[name.includes(':') ? `xmlns:${name.split(':')[0]}` : 'xmlns'] ?? '',
    name: localName(name),
    attributes: new Map(Object.entries(attributes).map(([key, value]) => [localName(key), value])),
    children: children.flatMap((child) =>
      child instanceof XmlElement ? nodeOf(child, inScope, depth + 1) : [],
    ),
    text: children.some((child) => child instanceof XmlElement) ? '' : element.text.trim(),
  };
}

function parse(text: string): ReturnType<typeof parseXml> {
  try {
    return parseXml(text, { preserveDocumentType: true });
  } catch (error) {
    throw new HttpError(
      400,
      `The body is not well-formed XML: ${(error as Error).message.split('\n')[0].slice(0, 200)}.`,
    );
  }
}

/** The root element. The parser reads no DTD and knows only XML's own five entities. */
export function readXml(text: string): XmlNode {
  if (text.split('<', MAX_TAGS + 2).length > MAX_TAGS + 1)
    throw new HttpError(400, `The XML has more than ${MAX_TAGS} tags.`);
  const { root, children } = parse(text.trimStart());
  if (!root || children.some((child) => child instanceof XmlDocumentType)) {
    throw new HttpError(400, 'A SOAP message may not have a DOCTYPE. Leave it out.');
  }
  return nodeOf(root, Object.create(null), 1);
}
