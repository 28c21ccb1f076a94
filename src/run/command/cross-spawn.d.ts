// The package ships no types. It has the interface of Node's own function.
declare module "cross-spawn" {
  export { spawn as default } from "node:child_process";
}
