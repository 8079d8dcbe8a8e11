// Argument checks for constructors. Each throws a RangeError that names the argument.

export function checkFinite(name: string, value: number): number {
  if (!Number.isFinite(value)) throw new RangeError(`${name} must be a finite number`);
  return value;
}

export function checkNotNegative(name: string, value: number): number {
  if (checkFinite(name, value) < 0) throw new RangeError(`${name} must not be negative`);
  return value;
}

export function checkCount(name: string, value: number, least: number): number {
  if (!Number.isInteger(value) || value < least) {
    throw new RangeError(`${name} must be a whole number, at least ${least}`);
  }
  return value;
}

/** A checked copy of `length` finite numbers. */
export function checkVector(name: string, values: ArrayLike<number>, length: number): Float64Array {
  if (values?.length !== length) throw new RangeError(`${name} must have ${length} entries`);
  const copy = new Float64Array(length);
  for (let i = 0; i < length; i++) copy[i] = checkFinite(`${name}[${i}]`, values[i]);
  return copy;
}
