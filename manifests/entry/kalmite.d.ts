// XS resolves a relative import against module names, so the library's own modules keep a prefix.
export * from "kalmite/src/core/index";
