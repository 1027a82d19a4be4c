import { engineWithTable } from "../scripting/rejections.ts";

const kept = new Set<WebAssembly.Module>();

/**
 * For commands that start one realm after another. V8 shares a module's machine code among threads for as long as
 * one of them holds it, so QuickJS is then compiled once.
 */
export async function keepEngineCompiled(): Promise<void> {
  if (kept.size === 0) kept.add(await WebAssembly.compile(engineWithTable()));
}
