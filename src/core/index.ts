// The public library. Whatever is exported here, or from a folder's index, keeps working in every
// later release.
export { Status } from "./status.js";
export * from "./linalg/index.js";
export * from "./filters/index.js";
export * from "./moments/index.js";
export * from "./adaptive/index.js";
export * from "./regression/index.js";
export * from "./tuning/index.js";
export * from "./control/index.js";
export * from "./fixed/index.js";
