// Opens the screen that the address names. Another day or scenario is a new page, so nothing of the last one lingers.
import { Refusal } from "./service.js";
import { addressed } from "./address.js";
import { openBoard } from "./board/board.js";
import { byId, tell } from "./controls.js";
import { openStart } from "./start/start.js";

function shut(title, words, hasWayOn = false) {
  for (const screen of ["start", "board", "shut"]) byId(screen).hidden = screen !== "shut";
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  const [heading, text, link] = byId("shut").querySelector("main").children;
  [heading.textContent, text.textContent, link.hidden] = [title, words, !hasWayOn];
}

const askForLink = () => shut("Open the board by its link", "Use the link that stowroute serve printed when it started. It holds the key to this board, which is new at each start.");

// So no command needs to catch a refusal only to show it.
addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof Refusal)) return;
  event.preventDefault();
  event.reason.status === 401 ? askForLink() : tell(event.reason.message, "bad");
});

const scenario = addressed("scenario");
addEventListener("hashchange", () => addressed("scenario") !== scenario && location.reload());
try {
  await (scenario ? openBoard(scenario) : openStart());
} catch (error) {
  if (!(error instanceof Refusal)) throw error;
  if (error.status === 401) askForLink();
  else if (error.status === 404) shut("This plan is no longer here", "Its day or its scenario has been deleted.", true);
  else shut("The board cannot be opened", error.message, Boolean(scenario));
}
