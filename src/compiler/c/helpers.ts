// The few operations of the graph that C has no operator for.

/** The definitions of those helpers that are `used`, each behind `prefix`. */
export function printHelpers(used: ReadonlySet<string>, prefix: string, single: boolean): string[] {
  const real = single ? "float" : "double";
  const [word, infinite] = single
    ? ["uint32_t", "0xff000000u"]
    : ["uint64_t", "0xffe0000000000000u"];
  const skip = `  return ${prefix}_finite(a) ? b : a;`;
  const soft =
    "defined(__riscv_float_abi_soft) || defined(__XTENSA_SOFT_FLOAT__) || defined(__SOFTFP__)";
  const extreme = (name: string, sign: string): string => `
// Unlike f${name}, this keeps a NaN.
static inline ${real} ${prefix}_${name}(${real} a, ${real} b) {
  return a ${sign} b || a != a ? a : b;
}`;
  const helpers = {
    finite: `
// A test of the bits needs no FPU.
ALWAYS int ${prefix}_finite(${real} value) {
  ${word} bits;
  memcpy(&bits, &value, sizeof bits);
  return (${word})(bits << 1) < ${infinite};
}`,
    worst: `
// Finite only if both are.
ALWAYS ${real} ${prefix}_worst(${real} a, ${real} b) {
${single ? `#if ${soft}\n${skip}\n#else\n  return a + b;\n#endif` : skip}
}`,
    min: extreme("min", "<"),
    max: extreme("max", ">"),
    scale: `
// value * factor / 2^shift, to the nearest whole number.
ALWAYS int64_t ${prefix}_scale(int32_t value, int32_t factor, int shift) {
  return ((int64_t)value * factor + ((int64_t)1 << (shift - 1))) >> shift;
}`,
    quantise: `
// A finite value * 2^bits, rounded down. Past 2^52 it is only some number as large as that.
static inline int64_t ${prefix}_quantise(double value, int bits) {
  uint64_t word;
  memcpy(&word, &value, sizeof word);
  if (word << 1 == 0) return 0;
  int shift = 1075 - bits - (int)(word >> 52 & 0x7ff);
  int64_t digits = (int64_t)(word << 12 >> 12) | (int64_t)1 << 52;
  return (word >> 63 ? -digits : digits) >> (shift < 0 ? 0 : shift > 63 ? 63 : shift);
}`,
  };
  const always = `${prefix.toUpperCase()}_INLINE`;
  return [
    "#ifdef __GNUC__",
    `#define ${always} static inline __attribute__((always_inline))`,
    "#else",
    `#define ${always} static inline`,
    "#endif",
    ...Object.entries(helpers)
      .filter(([name]) => used.has(name))
      .map(([, text]) => text.replace(/^ALWAYS/m, always)),
  ];
}
