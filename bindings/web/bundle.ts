// Writes the page into dist/, with the module from generated/ and the files of grammars/.

import { copyFileSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";

const root = "../../grammars";
const paths = readdirSync(root, { recursive: true, encoding: "utf8" }).map((path) => path.replaceAll("\\", "/"));
// The standard library is built into the module.
const wanted = paths.filter((path) => path.endsWith(".rag") && !path.startsWith("std/")).sort();
const grammars = Object.fromEntries(wanted.map((path) => [path, readFileSync(`${root}/${path}`, "utf8")]));

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: ["page/main.ts", "page/worker.ts", "page/style.css", "page/index.html"],
  loader: { ".html": "copy" },
  define: { GRAMMARS: JSON.stringify(grammars) },
  bundle: true,
  minify: true,
  target: "es2022",
  outdir: "dist",
  logLevel: "warning",
});
copyFileSync("generated/rag_web_bg.wasm", "dist/rag.wasm");
console.log("The playground is in bindings/web/dist.");
