// The lines that scripts' functions are written at, and which of them is running.
import { BASE_MODULE, PLACE, type ScriptFigures, type SourceLine } from "../../../src/protocol/sandbox.ts";
import { host, setup, status } from "./host.ts";

/** A line of a script that functions are written at. */
export interface Place extends SourceLine {
  /** 0 within this module, which is trusted. */
  id: number;
  script: ScriptFigures;
  calls: number;
}

export const scripts = new Map<string, ScriptFigures>();
const places = new Map<string, Place>();
const placesById: Place[] = [];

export function placeAt({ file, line }: SourceLine = { file: BASE_MODULE, line: 0 }): Place {
  let place = places.get(`${line}:${file}`);
  if (place) return place;
  const script = scripts.get(file) ?? {
    file,
    off: setup.switchedOff.includes(file),
    calls: 0,
    milliseconds: 0,
    errors: 0,
  };
  scripts.set(file, script);
  place = { file, line, script, id: file === BASE_MODULE ? 0 : host.place(file, line), calls: 0 };
  places.set(`${line}:${file}`, place);
  placesById[place.id] = place;
  return place;
}

export function placeWithId(id: number): Place | undefined {
  return id === 0 ? undefined : placesById[id];
}

/** The handler or hook that is running, if it is a script's. */
export function currentPlace(): Place | undefined {
  return placeWithId(status[PLACE] as number);
}
