// Writes XML from a tree of plain values.
import { create, fragment } from 'xmlbuilder2';

type Builder = ReturnType<typeof create>;
type Attributes = Readonly<Record<string, string | number | undefined>>;

export interface XmlElement {
  readonly name: string;
  readonly attributes: Attributes;
  readonly content: XmlContent;
}

/** Lists are flattened, and `false` and `undefined` are left out, so that optional parts can be written in place. */
export type XmlContent = XmlElement | string | number | false | undefined | readonly XmlContent[];

export const XLINK_NAMESPACE = 'http://www.w3.org/1999/xlink';
export const XSI_NAMESPACE = 'http://www.w3.org/2001/XMLSchema-instance';

export function element(name: string, ...content: XmlContent[]): XmlElement {
  return { name, attributes: {}, content };
}

export function elementWith(name: string, attributes: Attributes, ...content: XmlContent[]): XmlElement {
  return { name, attributes, content };
}

/** No element at all for empty text. */
export function optional(name: string, text: string | undefined): XmlContent {
  return text ? element(name, text) : undefined;
}

/** xmlbuilder2 leaves alone whatever looks like an entity, so "&lt;" or "&x;" in a title would become markup. */
function literal(value: string | number): string {
  return String(value).replaceAll('&', '&amp;');
}

function append(parent: Builder, content: XmlContent): void {
  if (content === undefined || content === false) return;
  if (typeof content !== 'object') {
    parent.txt(literal(content));
  } else if ('name' in content) {
    const given = Object.entries(content.attributes).flatMap(([key, value]) =>
      value === undefined ? [] : [[key, literal(value)]],
    );
    append(parent.ele(content.name, Object.fromEntries(given)), content.content);
  } else {
    for (const child of content) append(parent, child);
  }
}

/** The document's text. Characters that XML cannot hold become U+FFFD. */
export function xmlDocument(root: XmlElement, dtdUrl?: string): string {
  const document = create({ version: '1.0', encoding: 'UTF-8', invalidCharReplacement: '\uFFFD' });
  if (dtdUrl) document.dtd({ name: root.name, sysID: dtdUrl });
  append(document, root);
  return `${document.end({ prettyPrint: true })}\n`;
}

/** The lines of some elements, indented as they would be at that depth of a document. */
export function xmlLines(content: XmlContent, depth: number): string {
  const elements = fragment({ invalidCharReplacement: '\uFFFD' });
  append(elements, content);
  const text = elements.end({ prettyPrint: true, offset: depth });
  return text && `${text}\n`;
}
