export { checkBoard, type CheckedBoard } from "./check.js";
export { starterBoard, type StarterKind } from "./starter.js";
export { DEFAULT_TARGET, findTarget, TARGETS, type Target } from "./targets.js";
