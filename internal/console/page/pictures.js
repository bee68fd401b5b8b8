// The pictures of one frame, and the camera's latest image.

import { request } from "./api.js";
import { byId, figure, setText } from "./dom.js";
import { run, shownPlane } from "./run.js";

const PICTURES = ["hologram", "detail", "phase", "far_field", "camera"];

function showBar(id, colours, labels) {
  const bar = byId(id);
  bar.style.backgroundImage = colours ? `linear-gradient(to top, ${colours.join()})` : "";
  labels.forEach((label, i) => (bar.children[i].textContent = colours ? label : ""));
}

function showCamera(camera, colours) {
  byId("measured").hidden = !camera;
  document.body.classList.toggle("measured", Boolean(camera));
  if (!camera) return;
  const exposure = camera.exposure_ms > 0 ? ` · ${figure(camera.exposure_ms)} ms` : "";
  setText("camera-figures", `frame ${camera.frame} · peak ${Math.round((100 * camera.peak) / camera.full_scale)} %${exposure}`);
  setText("camera-ruler", `${Math.round(camera.side_px / 4)} px`);
  showBar("camera-bar", colours, [camera.peak, "¼", "0"]);
  const { screens, strehl, wander_px: wander, scintillation, saturated } = camera.running;
  const parts = [
    strehl !== null && `Strehl ${strehl.toPrecision(2)}`,
    wander !== null && `wander ${wander.toFixed(1)} px`,
    scintillation !== null && `scintillation ${scintillation.toFixed(2)}`,
    saturated > 0 && `${saturated} saturated`,
  ].filter(Boolean);
  setText("running", parts.length ? `${screens} screens: ${parts.join(" · ")}` : "");
}

function showScales({ frame, phase, far_field: far, camera }) {
  showCamera(camera, far.colours);
  const [width, height] = run.alignment.panel_px;
  setText("panel", `${width}×${height} px · frame ${frame}`);
  setText("phase-figures", `rms ${phase.rms_rad.toFixed(1)} · p-v ${phase.peak_to_valley_rad.toFixed(1)} rad`);
  showBar("phase-bar", phase.colours, [`+${phase.limit_rad}`, "0 rad", `−${phase.limit_rad}`]);
  setText("far-error", far.error);
  setText("far-figures", far.error ? "" : `peak ${far.peak.toPrecision(2)} of ideal`);
  setText("ruler", far.error ? "" : `${figure(far.reach / 2)} λ/D`);
  // The colours follow the root of the intensity.
  showBar("far-bar", far.colours, ["peak", "¼", "0"]);
}

export async function showPictures() {
  const parts = await (await request("GET", `/page/view?plane=${shownPlane()}`)).formData();
  const names = PICTURES.filter((name) => parts.has(name));
  const bitmaps = await Promise.all(names.map((name) => createImageBitmap(parts.get(name))));
  bitmaps.forEach((bitmap, i) => {
    const canvas = Object.assign(byId(names[i]), { width: bitmap.width, height: bitmap.height });
    canvas.getContext("2d").drawImage(bitmap, 0, 0);
    bitmap.close();
  });
  showScales(JSON.parse(parts.get("view")));
}
