// What the page knows of the run, and the queue of what it asks of it.

import { call, Refusal } from "./api.js";
import { say, sleep } from "./dom.js";

export const run = {
  status: null,
  settings: null,
  alignment: null,
  plane: 0, // that the controls address, or 0 for all
  events: new EventTarget(), // "settings", whenever they are to be shown anew
};

/** The plane whose pictures and aperture are shown. */
export const shownPlane = () => Math.max(run.plane, 1);

const showSettings = () => run.events.dispatchEvent(new Event("settings"));

let asked = 0;
let taken = 0;

/** Once it resolves, the page's settings are no older than the call. */
export async function readSettings() {
  const mine = ++asked;
  const plane = run.plane;
  const [settings, alignment] = await Promise.all([
    call("GET", `/api/settings?plane=${plane}`),
    call("GET", `/api/alignment?plane=${shownPlane()}`),
  ]);
  if (mine < taken || plane !== run.plane) return;
  taken = mine;
  Object.assign(run, { settings, alignment });
  showSettings();
}

const sayFailed = (error) => say(error instanceof Refusal ? `Refused: ${error.message}` : "slmrun does not answer.", "error");

/** Makes a call and shows why it failed, if it did. It then returns null. */
export async function attempt(method, path, body) {
  try {
    return await call(method, path, body);
  } catch (error) {
    sayFailed(error);
    return null;
  }
}

export function sayChanged({ frame, warnings }) {
  const wait = run.status.state === "paused" ? "; step or resume to see it" : "";
  if (warnings.length > 0) say(`Changed from frame ${frame}. Warning: ${warnings.join("; ")}`, "warning");
  else say(`Changed from frame ${frame}${wait}.`);
}

let queue = Promise.resolve();
let gathering = null; // the values of the last job, while it may take more

/** Runs jobs in the order of the operator's actions, so a step has the change before it. */
export function inTurn(job) {
  gathering = null;
  const done = queue.then(job);
  queue = done.catch(() => {});
  return done;
}

const lastChange = new Map(); // of each control, until it is answered

/** Whether a control shows a value that is still on its way, and so must be left alone. */
export const pending = (control) => lastChange.has(control);

/**
 * Changes settings, and resolves to whether they were taken. describe is called
 * when its turn comes, on settings just read, so that it builds on all changes
 * before it. control, if given, is pending until then.
 */
export function change(describe, control) {
  if (control) lastChange.set(control, describe);
  return inTurn(async () => {
    try {
      await readSettings();
      sayChanged(await call("PATCH", "/api/settings", { plane: run.plane, ...describe() }));
      await readSettings().catch(() => {}); // the status shows a run that is gone
      return true;
    } catch (error) {
      sayFailed(error);
      return false;
    } finally {
      if (lastChange.get(control) === describe) lastChange.delete(control);
      showSettings();
    }
  });
}

// Each change is a lasting record and empties the producer's queue.
const DRAG_INTERVAL_MS = 100;

/**
 * Returns a change for a control that is dragged or held down. Values that come
 * faster than they are sent, with no other action between, go to describe as one list.
 */
export function gatheredChange(describe, control) {
  let latest = [];
  let rested = null;
  return (value) => {
    if (gathering === latest) return void latest.push(value);
    const values = (latest = [value]);
    inTurn(async () => {
      await rested;
      rested = sleep(DRAG_INTERVAL_MS);
      if (gathering === values) gathering = null;
    });
    change(() => describe(values), control);
    gathering = values;
  };
}
