// Calls to the server, and the token that goes with them.

import { byId, setText } from "./dom.js";

// A fragment is never sent over the network, so a bookmark may hold #token=….
const given = /[#?&]token=([^&#]+)/.exec(location.href);
if (given) {
  sessionStorage.token = unescapeToken(given[1]);
  history.replaceState(null, "", "/");
}

function unescapeToken(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text; // its % is a plain character
  }
}

/** An error that the server gave, with the HTTP status. */
export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** Returns the response, or throws a Refusal or the network's error. */
export async function request(method, path, body, signal) {
  const token = (sessionStorage.token ?? "").replace(/[^!-~]/g, "?");
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(path, { method, headers, body: body && JSON.stringify(body), signal });
  if (!response.ok) throw new Refusal(response.status, (await response.json()).error);
  return response;
}

export const call = async (...args) => (await request(...args)).json();

/** Resolves once the operator has typed a token. */
export function askForToken() {
  const gate = byId("gate");
  setText("gate-error", sessionStorage.token ? "That token is wrong." : "");
  gate.showModal();
  byId("gate-form").onsubmit = (event) => {
    event.preventDefault();
    sessionStorage.token = byId("token").value.trim();
    byId("token").value = "";
    gate.close();
  };
  return new Promise((resolve) => gate.addEventListener("close", resolve, { once: true }));
}
