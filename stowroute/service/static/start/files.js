// Getting a file from the user.
import { hush, tell } from "../controls.js";
import { upload } from "../service.js";

async function uploaded(file) {
  tell(`Reading ${file.name}\u2026`);
  return upload(file).finally(hush);
}

// `take(upload)` is called once the service has the file.
export function chooseFile(take) {
  const input = Object.assign(document.createElement("input"), { type: "file" });
  input.addEventListener("change", async () => take(await uploaded(input.files[0])));
  input.click();
}

// The whole window takes a drop, or the browser would leave the board to show the file.
export function takeDrops(words, take) {
  const { body } = document, isOpen = () => !document.querySelector("dialog[open]");
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    if (isOpen()) body.dataset.drop = words;
  });
  addEventListener("dragleave", (event) => event.relatedTarget || delete body.dataset.drop);
  addEventListener("drop", async (event) => {
    const { files } = event.dataTransfer;
    if (!files.length) return;
    event.preventDefault();
    delete body.dataset.drop;
    if (!isOpen()) tell("Close this window before you drop a file.", "bad");
    else if (files.length > 1) tell("Drop one file, with all of the day's orders.", "bad");
    else await take(await uploaded(files[0]));
  });
}
