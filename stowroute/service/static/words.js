// Numbers and names as a planner reads them.

export const number = (value, digits = 0) => value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
export const withUnit = (text, unit) => (unit ? `${text} ${unit}` : text);
export const money = (value, units) => withUnit(number(value, 2), units?.cost);
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const moment = (time) => new Date(time).toLocaleString("en-GB", { weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });

export function signed(value, digits = 0) {
  const size = number(Math.abs(value), digits);
  return `${size === number(0, digits) ? "\u00b1" : value < 0 ? "\u2212" : "+"}${size}`;
}

// The kind and the words of a plan's label. The service has run the validator on it.
export function verdict({ routes, violations, unserved }) {
  if (violations) return ["bad", counted(violations, "broken rule")];
  if (!routes && unserved) return ["plain", "Not planned"];
  return unserved ? ["warn", `${number(unserved)} unplanned`] : ["good", "All rules kept"];
}
