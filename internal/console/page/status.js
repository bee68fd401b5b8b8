// The readouts, and the buttons that pause, step and stop.

import { call } from "./api.js";
import { byId, say, setText } from "./dom.js";
import { quantity } from "./fields.js";
import { attempt, inTurn, run } from "./run.js";

let toggle = null; // the last click on Pause or Resume, until it is answered
const offersResume = () => (toggle ? !toggle.resume : document.body.dataset.state === "paused");
const labelPause = () => setText("pause", offersResume() ? "Resume" : "Pause");

export function showState(state) {
  document.body.dataset.state = state;
  document.title = `${state} · slmrun`;
  setText("state", state);
  labelPause();
  const usable = run.settings !== null && (state === "running" || state === "paused");
  for (const fieldset of document.querySelectorAll("fieldset")) fieldset.disabled = !usable;
}

function clockTime(seconds) {
  const s = Math.round(seconds);
  const twoDigits = (n) => String(Math.floor(n) % 60).padStart(2, "0");
  return `${Math.floor(s / 3600)}:${twoDigits(s / 60)}:${twoDigits(s)}`;
}

const RATES_KEPT = 100;
const rates = [];

function showRate(rate) {
  setText("rate", rate > 0 ? `${rate.toFixed(rate < 10 ? 2 : rate < 1000 ? 1 : 0)} Hz` : "–");
  if (rates.push(rate) > RATES_KEPT) rates.shift();
  const top = Math.max(...rates) || 1;
  byId("rates").setAttribute("points", rates.map((r, i) => `${RATES_KEPT - rates.length + i},${20 - (18 * r) / top}`).join(" "));
}

function takeStatus(status) {
  run.status = status;
  const { frame, end_frame: end, next_frame: next, shown, left_s: left } = status;
  showState(status.state);
  setText("frame", frame < 0 ? "–" : String(frame));
  setText("end", end === 0 ? "" : `of ${end}${left > 0 ? `, ${clockTime(left)} left` : ""}`);
  setText("time", frame < 0 ? "–" : `${status.time_s.toFixed(3)} s`);
  setText("late", String(status.late));
  byId("late").classList.toggle("some", status.late > 0);
  setText("trigger", status.trigger);
  byId("trigger").dataset.activity = status.trigger;
  Object.assign(byId("progress"), { hidden: end === 0, value: shown / Math.max(shown + end - next, 1) });
  showRate(status.rate_hz);
  if (status.error) say(`The run has failed: ${status.error}`, "error");
}

/** A command that is answered meanwhile may know better, and is left standing. */
export async function readStatus(signal) {
  const before = run.status;
  const status = await call("GET", "/api/status", undefined, signal);
  if (run.status === before) takeStatus(status);
}

async function command(name, body) {
  say("");
  const answer = await attempt("POST", `/api/${name}`, body);
  if (answer?.state && run.status.state !== "stopped") takeStatus(answer);
  return answer;
}

let toggled = Promise.resolve();

// Pause and stop jump the queue, where a step may be waiting for its camera.
// Resume waits for the changes before it, and a pause that overtakes it calls it off.
byId("pause").onclick = async () => {
  const mine = { resume: offersResume() };
  toggle = mine;
  labelPause();
  const send = () => (toggled = toggled.then(() => toggle === mine && command(mine.resume ? "resume" : "pause")));
  await (mine.resume ? inTurn(send) : send());
  if (toggle === mine) toggle = null;
  labelPause();
};
byId("step").onclick = () => inTurn(() => command("step"));
byId("seek").onkeydown = async ({ key, target }) => {
  const typed = target.value;
  const frame = quantity(typed.trim());
  if (key !== "Enter" || frame === "") return;
  if ((await inTurn(() => command("seek", { frame }))) && target.value === typed) target.value = "";
};

// Stopping takes two clicks, since it ends a night's acquisition.
const ARMED_MS = 4000;
const stop = byId("stop");

function arm(armed) {
  stop.classList.toggle("armed", armed);
  stop.textContent = armed ? "Sure?" : "Stop";
}

stop.onclick = ({ detail: clicks }) => {
  if (!stop.classList.contains("armed")) {
    arm(true);
    setTimeout(() => arm(false), ARMED_MS);
  } else if (clicks < 2) {
    arm(false);
    command("stop");
  }
};

document.addEventListener("keydown", (event) => {
  const button = { " ": "pause", ".": "step" }[event.key];
  const taken = event.target.matches(event.key === " " ? "input, select, button" : "input, select");
  if (!button || taken || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  byId(button).click();
});
