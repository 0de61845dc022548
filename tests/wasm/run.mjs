// Runs a program that was linked with board.c.

import { readFile } from "node:fs/promises";

function print(start) {
  const text = new Uint8Array(instance.exports.memory.buffer, start);
  process.stdout.write(text.slice(0, text.indexOf(0)));
}

const bytes = await readFile(process.argv[2]);
const { instance } = await WebAssembly.instantiate(bytes, { board: { print } });
process.exitCode = instance.exports.main();
