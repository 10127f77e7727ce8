// Checks plain options, which may come from a program with no types. The command line parses its text by the same rules.
import { TerrawmsError } from './errors.js';

export interface Rule<Value> {
  /** A sentence that says what would work. */
  readonly advice: string;
  /** Undefined if the value breaks the rule. */
  read(value: unknown): Value | undefined;
}

/** One for each option. */
export type Rules<Options> = { readonly [Name in keyof Options]-?: Rule<NonNullable<Options[Name]>> };

export function ruleOf<Value>(advice: string, accepts: (value: unknown) => boolean): Rule<Value> {
  return { advice, read: (value) => (accepts(value) ? (value as Value) : undefined) };
}

export const BOOLEAN: Rule<boolean> = ruleOf('Give true or false.', (value) => typeof value === 'boolean');
export const ANY_TEXT: Rule<string> = text('Give a string.');

export function text(advice: string, pattern: RegExp = /^/): Rule<string> {
  return ruleOf(advice, (value) => typeof value === 'string' && pattern.test(value));
}

export function oneOf<const Choice extends string>(choices: readonly Choice[]): Rule<Choice> {
  return ruleOf(`Give one of ${choices.join(', ')}.`, (value) => choices.includes(value as Choice));
}

export function decimalNumber(min: number, max: number): Rule<number> {
  const isInRange = (value: unknown): boolean => typeof value === 'number' && value >= min && value <= max;
  return ruleOf(`Give a number from ${min} to ${max}.`, isInRange);
}

export function wholeNumber(min: number, max: number): Rule<number> {
  const isInRange = (value: unknown): boolean => decimalNumber(min, max).read(value) !== undefined;
  return ruleOf(
    `Give a whole number from ${min} to ${max}.`,
    (value) => Number.isInteger(value) && isInRange(value),
  );
}

/** It gives a copy, so that the caller may change its own array meanwhile. */
export function arrayOf<List extends readonly unknown[]>(
  advice: string,
  accepts: (items: readonly unknown[]) => boolean,
): Rule<List> {
  const read = (value: unknown): List | undefined => {
    const items: readonly unknown[] | undefined = Array.isArray(value) ? [...value] : undefined;
    return items && accepts(items) ? (items as List) : undefined;
  };
  return { advice, read };
}

export function textList(example: string, leastLength: number = 0): Rule<readonly string[]> {
  return arrayOf(
    `Give an array of strings, such as ['${example}'].`,
    (items) => items.length >= leastLength && items.every((item) => typeof item === 'string'),
  );
}

export function invalidOption(message: string): TerrawmsError {
  return new TerrawmsError('invalid-option', message);
}

/**
 * Refuses an unknown option too, since a misspelt one would be silently left out. A bad value is not repeated in the
 * message, since it may be a URL with a password. `spell` gives an option's name as its user wrote it.
 */
export function checkOptions<Options>(
  given: unknown,
  rules: Rules<Options>,
  required: readonly (keyof Options & string)[],
  spell: (name: string) => string = (name) => name,
): Options {
  const ruleByName = new Map<string, Rule<unknown>>(Object.entries(rules));
  const checked: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given ?? {})) {
    const rule = ruleByName.get(name);
    if (!rule)
      throw invalidOption(`There is no option "${name}". The options are ${Object.keys(rules).join(', ')}.`);
    if (value === undefined) continue;
    checked[name] = rule.read(value);
    if (checked[name] === undefined) throw invalidOption(`${spell(name)} is not valid. ${rule.advice}`);
  }
  const missing = required.find((name) => checked[name] === undefined);
  if (missing) throw invalidOption(`${spell(missing)} is missing. ${rules[missing].advice}`);
  return checked as Options;
}
