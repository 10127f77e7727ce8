import { parseXml } from '@rgrove/parse-xml';

function wrap(element) {
  const elements = element.children.filter(({ type }) => type === 'element').map(wrap);
  const children = (name) => elements.filter((child) => child.name === name);
  const all = (name) =>
    elements.flatMap((child) => [...(child.name === name ? [child] : []), ...child.all(name)]);
  return {
    name: element.name,
    attributes: { ...element.attributes },
    text: element.text,
    children,
    /** Descendants of the name, in the document's order. */
    all,
    first: (name) => all(name)[0],
    /** The text of each child of the name. */
    texts: (name) => children(name).map(({ text }) => text),
  };
}

/** The root, by a strict parser that shares no code with the writer. Throws unless it is well formed. */
export function readXml(text) {
  return wrap(parseXml(text).root);
}

/** Of WMS or WMTS capabilities. */
export function layerNamed(capabilities, name) {
  return capabilities
    .all('Layer')
    .find((layer) => [...layer.texts('Name'), ...layer.texts('ows:Identifier')].includes(name));
}

/** What a WMS or WMTS exception report says. Throws if the text is anything else. */
export function exceptionIn(text) {
  const root = readXml(text);
  const exception = root.first('ServiceException') ?? root.first('Exception');
  if (!root.name.endsWith('ExceptionReport')) throw new Error(`${root.name} is not an exception report.`);
  const { code, exceptionCode, locator } = exception.attributes;
  return {
    version: root.attributes.version,
    code: code ?? exceptionCode,
    locator,
    message: exception.text.trim(),
  };
}
