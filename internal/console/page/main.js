// Keeps the page in step with the run. It asks again only once it has been
// answered, so a slow browser or network never builds a queue.

import "./light.js";
import "./aperture.js";
import "./settings.js";
import { askForToken } from "./api.js";
import { byId, say, sleep } from "./dom.js";
import { showPictures } from "./pictures.js";
import { inTurn, readSettings, run } from "./run.js";
import { readStatus, showState } from "./status.js";

const STATUS_MS = 250;
const BREATH_MS = 50; // between two fetches of one thing
const RETRY_MS = 1000;
// A server that is silent for longer is shown as offline, not as running.
const SILENCE_MS = 5000;

/** Fetches something anew whenever its key has moved on, one request at a time. */
function follower(keyOf, fetchAnew) {
  let busy = false;
  const self = {
    key: null,
    async follow() {
      if (busy) return;
      busy = true;
      try {
        while (!document.hidden) {
          const key = keyOf(run.status);
          if (key === null || key === self.key) break;
          await fetchAnew();
          self.key = key;
          await sleep(BREATH_MS);
        }
      } catch {
        // The next status tries again, or shows that the run is gone.
      }
      busy = false;
    },
  };
  return self;
}

// A sweep, and the changes of a replayed run, alter settings with no client's help.
const selfChanging = () => run.settings?.acquisition?.sweep_key || run.settings?.replay;
const settings = follower((s) => `${run.plane} ${s.changes} ${s.state === "paused" || selfChanging() ? s.next_frame : ""}`, readSettings);
const pictures = follower((s) => (s.frame < 0 || !run.alignment ? null : `${run.plane} ${s.frame} ${s.shown}`), showPictures);

function offerPlanes(count) {
  const select = byId("plane");
  if (select.length === count + 1) return;
  select.replaceChildren(new Option("all, showing 1", 0), ...Array.from({ length: count }, (_, i) => new Option(i + 1, i + 1)));
  byId("plane-row").hidden = count < 2;
  run.plane = 0;
}

// In turn, so that each action goes to the plane that was chosen when it was made.
byId("plane").onchange = ({ target: { value } }) =>
  inTurn(() => {
    run.plane = Number(value);
    settings.follow();
  });
run.events.addEventListener("settings", () => {
  showState(document.body.dataset.state);
  pictures.follow();
});

async function poll() {
  const wasAway = !["starting", "running", "paused"].includes(document.body.dataset.state);
  await readStatus(AbortSignal.timeout(SILENCE_MS));
  if (wasAway && !run.status.error) say(run.status.frame < 0 && run.status.state === "paused" ? "No frame has been shown yet: step or resume." : "");
  offerPlanes(run.status.planes);
  settings.follow();
  pictures.follow();
}

for (;;) {
  try {
    await poll();
    await sleep(document.hidden ? RETRY_MS : STATUS_MS);
  } catch (error) {
    settings.key = pictures.key = null; // it may be another run that answers next
    if (error.status === 401) {
      await askForToken();
      continue;
    }
    if (document.body.dataset.state !== "stopped") {
      showState("offline");
      say("slmrun does not answer: the run has ended, or the connection is lost. Trying again.", "error");
    }
    await sleep(RETRY_MS);
  }
}
