// Saves a chart or a map as a PNG picture, with its caption.

import { captionOf, download } from "./caption.js";
import { tr } from "./format.js";
import { el } from "./widgets.js";

const [DENSITY, MARGIN, NARROWEST] = [2, 16, 640];

function wrapped(pen, text, width) {
  return text.split("\n").flatMap((paragraph) => {
    const lines = [];
    for (const word of paragraph.split(" ")) {
      const longer = `${lines.at(-1)} ${word}`;
      if (lines.length && pen.measureText(longer).width <= width) lines[lines.length - 1] = longer;
      else lines.push(word);
    }
    return lines;
  });
}

/** The canvas of a drawing, or its SVG as an image. */
async function imageOf(drawing) {
  const svg = drawing.querySelector("svg");
  if (!svg) return drawing.querySelector("canvas");
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(svg))}`;
  await image.decode();
  return image;
}

async function savePicture(drawing, legend) {
  const { name, subject, cautions } = captionOf(drawing);
  const { clientWidth, clientHeight } = drawing;
  const { fontFamily, color } = getComputedStyle(drawing);
  const width = Math.max(clientWidth, NARROWEST);
  const canvas = el("canvas");
  const pen = canvas.getContext("2d");
  let y = MARGIN;
  const lines = [];
  const add = (text, size, weight, fillStyle = color) => {
    const font = (pen.font = `${weight} ${size}px ${fontFamily}`);
    for (const line of wrapped(pen, text, width)) lines.push({ line, font, fillStyle, y: (y += 1.35 * size) });
  };
  add(subject, 14, 600);
  const top = y + MARGIN;
  y = top + clientHeight;
  for (const { text, colour } of legend) add(text, 13, 600, colour);
  add(cautions, 11, 400);

  const image = await imageOf(drawing);
  Object.assign(canvas, { width: (width + 2 * MARGIN) * DENSITY, height: (y + MARGIN) * DENSITY });
  pen.scale(DENSITY, DENSITY);
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(image, MARGIN, top, clientWidth, clientHeight);
  for (const { line, font, fillStyle, y: baseline } of lines) {
    Object.assign(pen, { font, fillStyle }).fillText(line, MARGIN, baseline, width);
  }
  canvas.toBlob((blob) => download(blob, name, "png"));
}

/** A drawing with the button that saves it. `legend` is lines of { text, colour }, for one that does not draw its own. */
export function savable(drawing, legend = []) {
  const title = tr("Save as a picture", "Сохранить как рисунок");
  const onclick = () => savePicture(drawing, legend);
  return el(
    "div",
    { class: "figure" },
    drawing,
    el("button", { class: "picture screen-only", title, onclick }, "⤓ PNG"),
  );
}
