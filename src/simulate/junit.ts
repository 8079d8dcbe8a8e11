import type { Verdict } from "./expectations.js";

/** Text for an attribute. What XML cannot hold at all becomes a replacement character. */
function escape(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** The verdicts as a JUnit report, one test case each. */
export function formatJunit(suite: string, verdicts: readonly Verdict[]): string {
  const failures = verdicts.filter(({ passed }) => !passed).length;
  const cases = verdicts.map(({ name, passed, message }) => {
    const start = `    <testcase classname="${escape(suite)}" name="${escape(name)}"`;
    return passed ? `${start}/>` : `${start}><failure message="${escape(message)}"/></testcase>`;
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    "<testsuites>",
    `  <testsuite name="${escape(suite)}" tests="${verdicts.length}" failures="${failures}">`,
    ...cases,
    "  </testsuite>",
    "</testsuites>\n",
  ].join("\n");
}
