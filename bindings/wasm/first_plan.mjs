// Plans Example 1 of the paper through the C interface, as a WebAssembly module with no imports.
//
//   make TARGET=wasm32-unknown-unknown
//   node bindings/wasm/first_plan.mjs build/wasm32-unknown-unknown/geoplace.wasm

import { readFile } from "node:fs/promises";

const { instance } = await WebAssembly.instantiate(await readFile(process.argv[2]));
const library = instance.exports;
const PAGE = 65536;

// The library allocates nothing, so any memory that is added to it is the caller's. Adding some
// detaches every view, so each use takes a new one.
const allocate = (bytes) => PAGE * library.memory.grow(Math.ceil(bytes / PAGE));
const memory = () => new DataView(library.memory.buffer);

function lend(table) {
  const start = allocate(table.byteLength);
  new Uint8Array(library.memory.buffer).set(new Uint8Array(table.buffer), start);
  return start;
}

function check(error) {
  if (error === 0) return;
  const text = new Uint8Array(library.memory.buffer, library.geoplace_error_text(error));
  throw new Error(new TextDecoder().decode(text.subarray(0, text.indexOf(0))));
}

// Where the fields that are used here lie when a pointer has 4 bytes. They never move.
const PROBLEM = { size: 64, sites: 4, files: 8, rtt: 16, capacity: 20, demand: 24 };
const RESULT = { size: 112, placement: 8, cost: 16, weight: 32 };

const [sites, files] = [4, 3];
const rtt = Uint32Array.of(0, 2, 7, 2, 2, 0, 5, 2, 7, 5, 0, 5, 2, 2, 5, 0).map((ms) => 1000 * ms);
const capacity = Uint32Array.of(1, 1, 1, 1);
const demand = BigUint64Array.from([8, 1, 1, 1, 8, 1, 1, 1, 8, 1, 1, 8], BigInt);

const problem = allocate(PROBLEM.size);
check(library.geoplace_problem_init(problem, PROBLEM.size));
const fields = { sites, files, rtt: lend(rtt), capacity: lend(capacity), demand: lend(demand) };
for (const [name, value] of Object.entries(fields)) {
  memory().setUint32(problem + PROBLEM[name], value, true);
}

const size = library.geoplace_plan_workspace_size(sites, files, 0);
const [workspace, result] = [allocate(size), allocate(RESULT.size)];
memory().setUint32(result, RESULT.size, true);
check(library.geoplace_plan(problem, 0, workspace, size, result));

const start = memory().getUint32(result + RESULT.placement, true);
new Uint8Array(library.memory.buffer, start, sites * files).forEach((held, cell) => {
  if (held) console.log(`site ${Math.floor(cell / files)} holds file ${cell % files}`);
});
const figure = (name) => Number(memory().getBigUint64(result + RESULT[name], true));
console.log(`average read: ${figure("cost") / figure("weight") / 1000} ms`);
