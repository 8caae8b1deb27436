// From a formula to its terms, by the rules of Wilkinson and Rogers as R has them.
import { count, describe } from "../../common/wording.ts";
import { checkedVariable } from "./functions.ts";
import { type Expression, inputsOf, isCall, parse, print } from "./syntax.ts";

/** The most products of terms that one step may form. It is checked before any is formed. */
const MOST_PRODUCTS = 200_000;

/** A column of the data, or a function of columns. */
export interface Variable {
  /** The column's name, or the function's text. */
  readonly name: string;
  readonly expression: Expression;
  /** Whether the formula names it. Otherwise it came by way of `.`. */
  readonly isWritten: boolean;
}

/** A product of one or more variables. */
export interface Term {
  /** Their names, with colons between. */
  readonly name: string;
  /** Their places among the formula's variables. */
  readonly variables: readonly number[];
  /**
   * For each, whether the product of the others is in the model already. Only then may a category
   * do without its first level.
   */
  readonly hasMargin: readonly boolean[];
}

/** A formula, with its columns found. */
export interface Formula {
  readonly response: Variable;
  /** Those that the terms use, in the order of their first use. */
  readonly variables: readonly Variable[];
  /** The main effects, then the products of two variables, and so on. */
  readonly terms: readonly Term[];
  /** Absent unless the formula has a 1 or a 0. */
  readonly intercept?: boolean;
  readonly hasDot: boolean;
}

/** What a formula needs to know of the data. */
export interface Scope {
  /** The exact name of a column. It throws if there is none. */
  resolve(name: string): string;
  /** The columns that `.` stands for, if they are not on the left side. */
  others(): readonly string[];
}

/** Products of variables, each as its ascending numbers, under their text as a key. */
type Products = Map<string, readonly number[]>;

/** Reads a formula. `action` completes "Cannot …". */
export function formulaOf(action: string, text: string, scope: Scope): Formula {
  const subject = `Cannot ${action}: the formula`;
  const [left, right] = sidesOf(subject, text);
  const response = responseIn(subject, left, scope.resolve);
  const targets = inputsOf(response.expression);
  const expansion = new Expansion(subject, scope, targets);
  const products = [...expansion.of(right).values()].sort((a, b) => a.length - b.length);
  if (products.length === 0) throw new RangeError(`${subject} has no term on its right side`);

  const places = new Map([...new Set(products.flat())].map((number, place) => [number, place]));
  const variables = [...places.keys()].map((number) => expansion.variables[number]);
  const leak = variables.find(({ name, expression }) =>
    name === response.name || (targets.length === 1 && inputsOf(expression).includes(targets[0]))
  );
  if (leak) {
    throw new RangeError(`${subject} has its target on the right side too, in ${leak.name}`);
  }

  const covered = new Set([""]);
  const terms = products.map((product) => {
    const margins = product.map((_, k) => product.toSpliced(k, 1).join());
    const hasMargin = margins.map((margin) => covered.has(margin));
    for (const key of [product.join(), ...margins]) covered.add(key);
    const own = product.map((number) => places.get(number)!);
    return { name: own.map((k) => variables[k].name).join(":"), variables: own, hasMargin };
  });
  return { response, variables, terms, intercept: expansion.intercept, hasDot: expansion.hasDot };
}

/** The left side of a formula alone. The columns of its right side need not be there. */
export function responseOf(action: string, text: string, resolve: Scope["resolve"]): Variable {
  const subject = `Cannot ${action}: the formula`;
  return responseIn(subject, sidesOf(subject, text)[0], resolve);
}

function sidesOf(subject: string, text: string): readonly Expression[] {
  const whole = /^\s*~/.test(text) ? "" : parse(subject, text);
  if (isCall(whole, "~") && !isCall(whole.args[0], "~")) return whole.args;
  throw new TypeError(
    `${subject} must have a target, one ~ and the terms, as in price ~ area + age`,
  );
}

function responseIn(subject: string, left: Expression, resolve: Scope["resolve"]): Variable {
  // The model decides whether its target holds classes.
  const checked = checkedVariable(subject, left, resolve);
  const expression = isCall(checked, "factor") ? checked.args[0] : checked;
  if (!isCall(expression, "ns", "words")) return variableOf(subject, expression, true);
  throw new TypeError(
    `${subject} has ${print(expression)} on its left side, which takes one value`,
  );
}

function variableOf(subject: string, expression: Expression, isWritten: boolean): Variable {
  const name = typeof expression === "string" ? expression : print(expression);
  if (inputsOf(expression).length > 0) return { name, expression, isWritten };
  throw new TypeError(
    `${subject} has ${name} where it needs a column. A name that is a number goes in backticks`,
  );
}

/** Multiplies out the right side. It numbers the variables as it meets them. */
class Expansion {
  readonly variables: Variable[] = [];
  intercept: boolean | undefined;
  hasDot = false;
  readonly #numbers = new Map<string, number>();

  constructor(
    private readonly subject: string,
    private readonly scope: Scope,
    private readonly targets: readonly string[],
  ) {}

  of(expression: Expression): Products {
    if (typeof expression === "number" || isCall(expression, "+", "-")) {
      return this.#sum(expression);
    }
    const { name, args: [left, right] } = typeof expression === "string"
      ? { name: "", args: [] }
      : expression;
    switch (name) {
      case ".": {
        this.hasDot = true;
        const others = this.scope.others().filter((name) => !this.targets.includes(name));
        return new Map(others.map((name) => this.#single(name, false)));
      }
      case ":":
        return this.#cross(expression, this.of(left), this.of(right));
      case "*":
        return this.#factorial(expression);
      case "^":
        return this.#power(expression, this.of(left), right);
    }
    if (isCall(expression, "/", "<", "<=", ">", ">=", "==", "!=")) {
      throw this.#arithmetic(expression);
    }
    return new Map([
      this.#single(checkedVariable(this.subject, expression, this.scope.resolve), true),
    ]);
  }

  /** A sum may have thousands of terms, so it is walked without recursion. */
  #sum(sum: Expression): Products {
    const parts: [isAdded: boolean, part: Expression][] = [];
    let rest: Expression | undefined = sum;
    while (rest !== undefined && isCall(rest, "+", "-")) {
      parts.push([rest.name === "+", rest.args.at(-1)!]);
      rest = rest.args.at(-2);
    }
    if (rest !== undefined) parts.push([true, rest]);
    const products: Products = new Map();
    for (const [isAdded, part] of parts.reverse()) {
      if (part === 0 || part === 1) this.intercept = isAdded === (part === 1);
      else if (typeof part === "number") variableOf(this.subject, part, true);
      else {
        for (const [key, product] of this.of(part)) {
          if (isAdded) products.set(key, product);
          else products.delete(key);
        }
      }
    }
    return products;
  }

  #single(expression: Expression, isWritten: boolean): [string, number[]] {
    const variable = variableOf(this.subject, expression, isWritten);
    const number = this.#numbers.get(variable.name) ?? this.variables.length;
    const known = this.variables[number];
    if (known && typeof known.expression !== typeof expression) {
      throw new RangeError(
        `${this.subject} has both the term ${variable.name} and a column of that name. Rename it`,
      );
    }
    if (isWritten || !known) this.variables[number] = variable;
    this.#numbers.set(variable.name, number);
    return [String(number), [number]];
  }

  #cross(source: Expression, a: Products, b: Products): Products {
    if (a.size === 0 || b.size === 0) throw this.#arithmetic(source);
    this.#checkSize(source, a.size * b.size);
    const products: Products = new Map();
    for (const one of a.values()) {
      for (const other of b.values()) {
        const product = [...new Set([...one, ...other])].sort((x, y) => x - y);
        products.set(product.join(), product);
      }
    }
    return products;
  }

  /** a * b * c * … doubles with each factor, so its size is checked before the first product. */
  #factorial(whole: Expression): Products {
    const operands: Expression[] = [];
    let rest = whole;
    for (; isCall(rest, "*"); rest = rest.args[0]) operands.push(rest.args[1]);
    const factors = [rest, ...operands.reverse()].map((operand) => this.of(operand));
    this.#checkSize(whole, factors.reduce((total, { size }) => total * (size + 1), 1) - 1);
    return factors.reduce((a, b) => new Map([...a, ...b, ...this.#cross(whole, a, b)]));
  }

  #checkSize(source: Expression, products: number): void {
    if (products <= MOST_PRODUCTS) return;
    const limit = MOST_PRODUCTS.toLocaleString("en-US");
    throw new RangeError(
      `${this.subject} has ${describe(print(source))}, which forms ${count(products, "product")} ` +
        `of terms, and the limit is ${limit}. Name the interactions that matter`,
    );
  }

  /** R reads x^2 as x, which is never meant. */
  #power(source: Expression, base: Products, degree: Expression): Products {
    const isDegree = typeof degree === "number" && Number.isInteger(degree) && degree >= 1;
    if (base.size < 2 || !isDegree) throw this.#arithmetic(source);
    let products = base;
    for (let k = 1; k < Math.min(degree, base.size); k++) {
      products = this.#cross(source, base, products);
    }
    return products;
  }

  #arithmetic(source: Expression): Error {
    const text = print(source);
    return new TypeError(
      `${this.subject} has ${text}, which is no term. For arithmetic write I(${text}), and for an ` +
        "interaction a:b, a * b or (a + b + c)^2",
    );
  }
}
