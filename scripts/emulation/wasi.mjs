// Runs Rust tests that are built for WASI: node wasi.mjs TESTS.wasm [FILTER...]
// A panic ends an instance, so each test gets its own.
import { mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { WASI } from "node:wasi";

const [file, ...filters] = process.argv.slice(2);
const module = new WebAssembly.Module(readFileSync(file));
Error.stackTraceLimit = 40;

// Whether the harness succeeds with these arguments.
function run(args, stdout = 1) {
  const wasi = new WASI({ version: "preview1", args: [file, ...args], stdout, returnOnExit: true });
  const system = { ...wasi.wasiImport };
  // The harness reads the clock. The library must not, since a browser's target has none.
  system.clock_time_get = (...words) => {
    if (/ramalog/.test(new Error().stack.split("\n").filter((line) => line.includes("wasm://")).join())) {
      throw new Error("the library reads the clock");
    }
    return wasi.wasiImport.clock_time_get(...words);
  };
  // Debian's C library lacks these. As in later ones, no thread can be created.
  const threads = new Proxy({}, { get: (_, name) => () => {
    if (!name.startsWith("pthread_")) throw new Error(`${name} is missing`);
    return name === "pthread_create" ? 58 : 0;
  } });
  try {
    return wasi.start(new WebAssembly.Instance(module, { wasi_snapshot_preview1: system, env: threads })) === 0;
  } catch (error) {
    console.error(error);
    return false;
  }
}

function list(...options) {
  const folder = mkdtempSync(join(tmpdir(), "ramalog-"));
  const path = join(folder, "list");
  if (!run(["--list", ...options, ...filters], openSync(path, "w"))) process.exit(1);
  const names = readFileSync(path, "utf8").match(/^.*(?=: test$)/gm) ?? [];
  rmSync(folder, { recursive: true });
  return names;
}

const ignored = list("--ignored");
const names = list().filter((name) => !ignored.includes(name));
const failed = names.filter((name) => !run(["--exact", name, "--nocapture"]));
console.log(`${names.length - failed.length} passed, ${ignored.length} ignored, ${failed.length} failed`, ...failed);
process.exitCode = failed.length > 0 ? 1 : 0;
