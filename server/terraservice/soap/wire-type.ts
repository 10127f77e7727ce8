// Each SOAP type: how it is read, written and declared.
import { element, elementWith, type XmlContent, type XmlElement } from '../../../capabilities/xml.js';
import { firstDayOf } from '../../../tilestore/time/periods.js';
import { HttpError, quoted } from '../../http/failure.js';
import { parseNumber } from '../../http/parameters.js';
import { formatDouble } from './format-double.js';
import type { XmlNode } from './read-xml.js';

/** An XML Schema type: how to read it, write it and declare it. */
export interface WireType<Value> {
  /** With the prefix that the WSDL uses. */
  readonly name: string;
  readonly isOptional?: boolean;
  /** Its declaration and those of the types within it, by name. */
  readonly declarations: ReadonlyMap<string, XmlElement>;
  /** `path` names the element in errors. */
  read(node: XmlNode | undefined, path: string): Value;
  write(value: Value): XmlContent;
}

export type ValueOf<Type> = Type extends WireType<infer Value> ? Value : never;
/** In the order of the schema. */
export type Fields = Readonly<Record<string, WireType<unknown>>>;
export type ValuesOf<Shape extends Fields> = { readonly [Name in keyof Shape]: ValueOf<Shape[Name]> };

const MAX_INT = 2 ** 31 - 1;

/** `parse` gives undefined for text that is not `expected`. */
export function simple<Value>(
  name: string,
  expected: string,
  parse: (text: string) => Value | undefined,
  write: (value: Value) => string,
  content?: XmlElement,
): WireType<Value> {
  return {
    name: content ? `tns:${name}` : `s:${name}`,
    declarations: new Map(content && [[name, elementWith('s:simpleType', { name }, content)]]),
    read(node, path): Value {
      const value = node?.children.length === 0 ? parse(node.text) : undefined;
      if (value !== undefined) return value;
      throw new HttpError(400, `${path} is ${node ? quoted(node.text) : 'missing'}. Give ${expected}.`);
    },
    write,
  };
}

export function int(min: number = -MAX_INT, max: number = MAX_INT): WireType<number> {
  const parse = (text: string): number | undefined =>
    [parseNumber(text)].find((number) => Number.isInteger(number) && number >= min && number <= max);
  return simple('int', `a whole number from ${min} to ${max}`, parse, (value) =>
    String(Math.min(value, MAX_INT)),
  );
}

export function double(limit: number): WireType<number> {
  const parse = (text: string): number | undefined =>
    [parseNumber(text)].find((number) => Math.abs(number) <= limit);
  return simple('double', `a number from -${limit} to ${limit}`, parse, formatDouble);
}

export function optional<Value>(type: WireType<Value>): WireType<Value | undefined> {
  return { ...type, isOptional: true, read: (node, path) => node && type.read(node, path) };
}

const TRUTHS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

export const BOOLEAN: WireType<boolean> = simple(
  'boolean',
  'true or false',
  (text) => TRUTHS.get(text.toLowerCase()),
  String,
);
export const STRING: WireType<string | undefined> = optional(simple('string', 'text', String, String));
export const BYTES: WireType<Buffer | undefined> = optional(
  simple<Buffer>(
    'base64Binary',
    'base64',
    (text) => Buffer.from(text, 'base64'),
    (bytes) => bytes.toString('base64'),
  ),
);
/** A date, as its first midnight. .NET's earliest date stands for none. */
export const DATE: WireType<string | null> = simple<string | null>(
  'dateTime',
  'a date',
  (text) => text.slice(0, 10),
  (date) => `${firstDayOf(date ?? '0001')}T00:00:00`,
);

export function restrictionTo(names: readonly string[]): XmlElement {
  return elementWith(
    's:restriction',
    { base: 's:string' },
    names.map((value) => elementWith('s:enumeration', { value })),
  );
}

/** Its value is a number: `first` for the first name. Hand-written clients send that number too. */
export function enumeration(name: string, names: readonly string[], first: number = 0): WireType<number> {
  const parse = (text: string): number | undefined => {
    const index = names.findIndex(
      (known, at) => known.toLowerCase() === text.toLowerCase() || String(first + at) === text,
    );
    return index < 0 ? undefined : first + index;
  };
  return simple(
    name,
    `one of ${names.join(', ')}`,
    parse,
    (value) => names[value - first],
    restrictionTo(names),
  );
}

/** In any case and namespace, as clients are careless with both. A nil element counts as absent. */
function childrenNamed(node: XmlNode, name: string): XmlNode[] {
  return node.children.filter(
    (child) =>
      child.name.toLowerCase() === name.toLowerCase() &&
      !/^(true|1)$/.test(child.attributes.get('nil') ?? ''),
  );
}

export function readFields<Shape extends Fields>(
  fields: Shape,
  node: XmlNode,
  prefix: string,
): ValuesOf<Shape> {
  const entries = Object.entries(fields).map(([name, type]) => {
    const [child, second] = childrenNamed(node, name);
    if (second) throw new HttpError(400, `${prefix}${name} is given twice. Give it once.`);
    return [name, type.read(child, prefix + name)];
  });
  return Object.fromEntries(entries);
}

export function writeFields(fields: Fields, values: Readonly<Record<string, unknown>>): XmlContent {
  return Object.entries(fields).map(
    ([name, type]) => values[name] !== undefined && element(name, type.write(values[name])),
  );
}

export function sequenceOf(fields: Fields, maxOccurs: string = '1'): XmlElement {
  return element(
    's:sequence',
    Object.entries(fields).map(([name, type]) =>
      elementWith('s:element', { minOccurs: type.isOptional ? 0 : 1, maxOccurs, name, type: type.name }),
    ),
  );
}

export function declarationsOf(types: readonly WireType<unknown>[]): Map<string, XmlElement> {
  return new Map(types.flatMap((type) => [...type.declarations]));
}

function complex(
  name: string,
  fields: Fields,
  maxOccurs?: string,
): Pick<WireType<unknown>, 'name' | 'declarations'> {
  const declaration = elementWith('s:complexType', { name }, sequenceOf(fields, maxOccurs));
  return { name: `tns:${name}`, declarations: declarationsOf(Object.values(fields)).set(name, declaration) };
}

export function struct<Shape extends Fields>(name: string, fields: Shape): WireType<ValuesOf<Shape>> {
  return {
    ...complex(name, fields),
    read(node, path): ValuesOf<Shape> {
      if (node) return readFields(fields, node, `${path}.`);
      throw new HttpError(400, `${path} is missing. Give a ${name}, with ${Object.keys(fields).join(', ')}.`);
    },
    write: (values) => writeFields(fields, values),
  };
}

/** Named as .NET names it: ArrayOfString holds elements called "string". */
export function arrayOf<Item>(type: WireType<Item>): WireType<readonly Item[] | undefined> {
  const itemName = type.name.split(':')[1];
  return {
    ...complex(
      `ArrayOf${itemName[0].toUpperCase()}${itemName.slice(1)}`,
      { [itemName]: optional(type) },
      'unbounded',
    ),
    isOptional: true,
    read: (node, path) =>
      node && childrenNamed(node, itemName).map((child) => type.read(child, `${path}.${itemName}`)),
    write: (items) => items?.map((item) => element(itemName, type.write(item))),
  };
}
