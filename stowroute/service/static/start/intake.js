// From an uploaded file to a new day, or to the later orders of a day.
import { add } from "/views.js";
import { goTo } from "../address.js";
import { button, openDialog } from "../controls.js";
import { ask, get } from "../service.js";
import { counted } from "../words.js";
import { chooseFile } from "./files.js";
import { showFindings } from "./findings.js";
import { editSetup } from "./setup.js";

const startDay = async (file) => goTo((await ask("POST", "days", { upload: file.id })).scenarios[0].id);

// `later` is {day, onTaken}, for a newer export of that day. It is always asked about, since it replaces the orders.
export async function takeOrders(file, later = null) {
  const setup = await get("setup"), again = () => takeOrders(file, later);
  if (file.needs_setup && !setup.source && !later) return editSetup(setup, file, again);
  const trial = await ask("POST", "trial", { upload: file.id, day: later?.day.id });
  if (!later && ![...trial.faults, ...trial.doubts, ...trial.warnings].length) return startDay(file);

  const { body, footer, close } = openDialog(file.name, trial.faults.length + trial.doubts.length ? "wide" : "");
  const instead = (act) => async (...given) => {
    await act(...given);
    close();
  };
  add(body, "p", { class: "lead" }, summaryOf(trial, later?.day));
  button(footer, "Cancel", close);
  const isEditable = !setup.source || (setup.source === "board" && setup.tables);
  if (file.needs_setup && isEditable && (trial.faults.length || trial.doubts.length)) {
    button(footer, "Change the set-up", instead(() => editSetup(setup, file, again)));
  }
  if (trial.faults.length) button(footer, "Choose the mended file", () => chooseFile(instead((mended) => takeOrders(mended, later))), { class: "primary" });
  else button(footer, later ? "Open as a new day" : "Open the day", () => startDay(file), { class: later ? null : "primary" });
  if (later && !trial.faults.length) {
    const renew = () => ask("PUT", `days/${later.day.id}/orders`, { version: later.day.version, upload: file.id }).then(later.onTaken);
    button(footer, "Update this day", instead(renew), { class: "primary" });
  }
  await showFindings(body, trial, file, setup.tables);
}

function summaryOf({ faults, doubts, customers }, day) {
  if (faults.length) return `It has ${counted(faults.length, "fault")}, so nothing was taken in. Mend the file, or the set-up that it is read with.`;
  const found = `It has ${counted(customers, "customer")}${doubts.length ? `, and ${counted(doubts.length, "doubt")} to look at` : ""}.`;
  return day ? `${found} The day now has ${day.customers}. A newer export must have all of the day's orders: any that it lacks count as cancelled.` : found;
}
