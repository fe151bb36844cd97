import { add } from "/views.js";
import { call } from "./service.js";

const list = document.getElementById("days");
try {
  for (const day of await (await call("GET", "/api/days")).json()) add(list, "li", {}, day.name);
} catch (refusal) {
  add(list, "li", {}, refusal.message);
}
