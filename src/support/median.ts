/** The middle value: of an even count, the higher of the two. Undefined if there are none. */
export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
