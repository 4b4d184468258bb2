// deno run -A deno-main.ts LIBRARY_URL CASE... < request.json
import { runCase } from './cases.ts';

const [url, ...names] = Deno.args;
const library = await import(url);
const request = await new Response(Deno.stdin.readable).json();
const results = {};
for (const name of names) {
  results[name] = await runCase(library, name, request).catch((error) => ({ error: String(error) }));
}
console.log(JSON.stringify(results));
