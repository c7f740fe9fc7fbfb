/** Figures of ours beside independent ones: what the tests bound, and the validation page shows. */

export interface Comparison {
  readonly name: string;
  /** Each quantity, as pairs of ours and the reference's. */
  readonly pairs: () => Promise<Pairs> | Pairs;
  /** The largest relative difference that the test allows in each. */
  readonly bounds: Readonly<Record<string, number>>;
}

export type Pairs = Record<string, readonly (readonly [found: number, expected: number])[]>;

/** The largest relative difference in each quantity. */
export async function differencesOf({
  pairs,
}: Comparison): Promise<[quantity: string, difference: number][]> {
  return Object.entries(await pairs())
    .filter(([, own]) => own.length > 0)
    .map(([quantity, own]) => [
      quantity,
      Math.max(...own.map(([found, expected]) => Math.abs(found / expected - 1))),
    ]);
}
