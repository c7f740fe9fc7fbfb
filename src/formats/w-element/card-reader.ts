/** The keys of one card, read with errors that name its line. */
import { quote } from "../../common/text.js";
import type { Matrix } from "../../numeric/matrix.js";
import { MOST_CONDUCTORS } from "../line/schema.js";
import { suggest } from "../suggest.js";
import { errorAt } from "../text.js";
import { type Card, fromTriangle, triangleSize } from "./cards.js";

export class Reader {
  constructor(
    readonly card: Card,
    readonly file: string,
  ) {}

  fail(code: string, message: string, line = this.card.line): never {
    throw errorAt(this.file, line, code, message);
  }

  allow(keys: readonly string[]): void {
    for (const [key, tokens] of this.card.keys) {
      if (!keys.includes(key))
        this.fail(
          "unknown-key",
          `${quote(key)} is not supported, and ignoring it could change the result. ${suggest(key, keys)}`,
          tokens[0]?.line,
        );
    }
  }

  word(key: string, choices?: readonly string[]): string | undefined {
    const tokens = this.card.keys.get(key);
    const word = tokens?.[0]?.text.toLowerCase();
    if (tokens && (!word || (choices && !choices.includes(word))))
      this.fail(
        "bad-value",
        `${key} is ${quote(word ?? "")}.${choices ? ` Only ${choices.join(", ")} can be read.` : ""}`,
        tokens[0]?.line,
      );
    return word;
  }

  conductors(): number {
    const n = Number(this.word("n"));
    return Number.isInteger(n) && n >= 1 && n <= MOST_CONDUCTORS
      ? n
      : this.fail(
          "bad-count",
          `N is missing or is not from 1 to ${MOST_CONDUCTORS}. Give the number of signal conductors.`,
        );
  }

  triangle(key: string, n: number): Matrix | undefined {
    const tokens = this.card.keys.get(key);
    if (tokens && tokens.length !== triangleSize(n))
      this.fail(
        "bad-count",
        `${key} has ${tokens.length} numbers. For N=${n}, give the ${triangleSize(n)} of a lower triangle.`,
        tokens[0]?.line,
      );
    return tokens && fromTriangle(tokens, n, this.file);
  }
}
