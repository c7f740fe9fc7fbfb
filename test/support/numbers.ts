import { expect } from "vitest";

export function expectWithin(actual, expected, part) {
  expect(Math.abs(actual / expected - 1), `${actual} against ${expected}`).toBeLessThan(part);
}

export function largestGap(a, b) {
  expect(a.length, "lists of different lengths").toBe(b.length);
  return Array.from(a).reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);
}

export function readCsv(text) {
  const [header, ...rows] = text
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return Object.fromEntries(
    header.map((name, i) => [name, Float64Array.from(rows, (cells) => Number(cells[i]))]),
  );
}
