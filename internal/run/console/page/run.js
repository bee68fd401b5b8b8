// What the page knows of the run, and the queue of what it asks of it.

import { call, Refusal } from "./api.js";
import { say, sleep } from "./dom.js";

export const run = {
  status: null,
  settings: null,
  alignment: null,
  plane: 0, // that the controls address, or 0 for all
  events: new EventTarget(), // "settings", once they have been read anew
};

/** The plane whose pictures and aperture are shown. */
export const shownPlane = () => Math.max(run.plane, 1);

let reading = 0;

export async function readSettings() {
  const mine = ++reading;
  const [settings, alignment] = await Promise.all([
    call("GET", `/api/settings?plane=${run.plane}`),
    call("GET", `/api/alignment?plane=${shownPlane()}`),
  ]);
  if (mine !== reading) return;
  Object.assign(run, { settings, alignment });
  run.events.dispatchEvent(new Event("settings"));
}

/** Makes a call and shows why it failed, if it did. It then returns null. */
export async function attempt(method, path, body) {
  try {
    return await call(method, path, body);
  } catch (error) {
    say(error instanceof Refusal ? `Refused: ${error.message}` : "slmrun does not answer.", "error");
    return null;
  }
}

export function sayChanged({ frame, warnings }) {
  const wait = run.status.state === "paused" ? "; step or resume to see it" : "";
  if (warnings.length > 0) say(`Changed from frame ${frame}. Warning: ${warnings.join("; ")}`, "warning");
  else say(`Changed from frame ${frame}${wait}.`);
}

let queue = Promise.resolve();

/** Runs jobs in the order of the operator's actions, so a step has the change before it. */
export function inTurn(job) {
  const done = queue.then(job);
  queue = done.catch(() => {});
  return done;
}

/**
 * Changes settings, and resolves to whether they were taken. describe is called
 * when its turn comes, so that it builds on the changes before it.
 */
export function change(describe) {
  const plane = run.plane;
  return inTurn(async () => {
    const changed = await attempt("PATCH", "/api/settings", { plane, ...describe() });
    if (changed) sayChanged(changed);
    await readSettings().catch(() => {}); // the status shows a run that is gone
    return changed !== null;
  });
}

// Each change is a lasting record and empties the producer's queue.
const DRAG_INTERVAL_MS = 100;

/** Returns a change for a control that is dragged: only its latest value is sent. */
export function throttledChange() {
  let latest = null;
  let busy = false;
  return async (describe) => {
    latest = describe;
    if (busy) return;
    for (busy = true; latest; ) {
      const next = latest;
      latest = null;
      await Promise.all([change(next), sleep(DRAG_INTERVAL_MS)]);
    }
    busy = false;
  };
}
