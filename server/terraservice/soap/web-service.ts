import type { ServiceCall } from '../call.js';
import type { Fields, ValuesOf, WireType } from './wire-type.js';

/** One row of the table from which requests are read, replies are written and the WSDL is generated. */
export interface Operation {
  readonly name: string;
  readonly summary: string;
  readonly parameters: Fields;
  readonly result: WireType<unknown>;
  run(values: Readonly<Record<string, unknown>>, call: ServiceCall): unknown;
}

export interface WebService {
  readonly name: string;
  readonly path: string;
  /** Those that its clients were compiled with. The WSDL has the first. */
  readonly namespaces: readonly string[];
  readonly operations: readonly Operation[];
}

/** Has the compiler check `run` against the wire types. */
export function operation<Shape extends Fields, Result>(row: {
  name: string;
  summary: string;
  parameters: Shape;
  result: WireType<Result>;
  run(values: ValuesOf<Shape>, call: ServiceCall): NoInfer<Result | Promise<Result>>;
}): Operation {
  return row;
}
