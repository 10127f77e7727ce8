/** KEYWORD[value, ...], with its keyword in capitals. */
export interface WktNode {
  readonly keyword: string;
  readonly values: readonly (string | number)[];
  readonly children: readonly WktNode[];
}

const MAX_DEPTH = 16;
/** Quoted text, a bracket or comma, or a bare word. A quote that is never closed is a token by itself. */
const TOKEN = /"(?:[^"]|"")*"|[[\](),]|[^\s[\](),"]+|"/g;
const OPENING = ['[', '('];
const CLOSING = [']', ')'];

/** The first node of the text. ESRI's files may add a vertical system after it, which is of no concern. */
export function parseWktSyntax(text: string): WktNode {
  const tokens = text.replace(/[\u201c\u201d]/g, '"').match(TOKEN) ?? [];
  let at = 0;
  const fail = (): never => {
    throw new Error(
      at < tokens.length
        ? `it is not valid WKT near ${JSON.stringify(tokens[at].slice(0, 40))}`
        : 'its WKT is cut short',
    );
  };
  const parseNode = (depth: number): WktNode => {
    if (depth > MAX_DEPTH || !OPENING.includes(tokens[at + 1])) fail();
    const keyword = tokens[at].toUpperCase();
    const values: (string | number)[] = [];
    const children: WktNode[] = [];
    at++;
    do {
      const token = tokens[++at];
      if (token === undefined || /^[[\](),"]$/.test(token)) fail();
      if (OPENING.includes(tokens[at + 1])) {
        children.push(parseNode(depth + 1));
      } else {
        values.push(
          token.startsWith('"') ? token.slice(1, -1) : Number.isFinite(Number(token)) ? Number(token) : token,
        );
        at++;
      }
    } while (tokens[at] === ',');
    if (!CLOSING.includes(tokens[at])) fail();
    at++;
    return { keyword, values, children };
  };
  return parseNode(0);
}

export function childOf(node: WktNode | undefined, ...keywords: string[]): WktNode | undefined {
  return node?.children.find(({ keyword }) => keywords.includes(keyword));
}

/** The node itself or the first below it, depth first. */
export function findNode(node: WktNode, ...keywords: string[]): WktNode | undefined {
  if (keywords.includes(node.keyword)) return node;
  return node.children.map((child) => findNode(child, ...keywords)).find(Boolean);
}

export function nameOf(node: WktNode | undefined): string {
  return String(node?.values[0] ?? '');
}

/** The `count` numbers after the node's name. One more is the sign of a decimal comma. */
export function numbersOf(node: WktNode, count: number): number[] {
  const numbers = node.values.slice(1);
  if (numbers.length !== count || !numbers.every((value) => typeof value === 'number')) {
    throw new Error(
      `its ${node.keyword} "${nameOf(node).slice(0, 60)}" needs ${count === 1 ? 'one number' : `${count} numbers`}, written with a decimal point`,
    );
  }
  return numbers;
}
