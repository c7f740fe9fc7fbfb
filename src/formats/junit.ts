import { escapeMarkup } from "../common/text.js";

export interface TestCase {
  readonly group: string;
  readonly name: string;
  /** What was measured, on several lines. */
  readonly detail: readonly string[];
  /** Why it failed, in one line, if it did. */
  readonly failure?: string;
}

/** Some servers, such as GitLab, show a failure's body and not its message. */
function bodyOf({ detail, failure }: TestCase): string {
  const text = detail.map(escapeMarkup).join("\n");
  return failure === undefined
    ? `<system-out>${text}</system-out>`
    : `<failure message="${escapeMarkup(failure)}">${text}</failure>`;
}

/** One suite of JUnit XML, as CI servers read it. */
export function formatJunit(suite: string, cases: readonly TestCase[]): string {
  const counts = `tests="${cases.length}" failures="${cases.filter(({ failure }) => failure !== undefined).length}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${counts}>`,
    `  <testsuite name="${escapeMarkup(suite)}" ${counts}>`,
    ...cases.map(
      (own) =>
        `    <testcase classname="${escapeMarkup(own.group)}" name="${escapeMarkup(own.name)}">${bodyOf(own)}</testcase>`,
    ),
    "  </testsuite>",
    "</testsuites>",
    "",
  ].join("\n");
}
