export { Pid, type Gains, type PidOptions } from "./pid.js";
