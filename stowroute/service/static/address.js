// The address: #scenario=ID, with `order` for an unplanned order and `beside` for a comparison. `Selection` keeps the rest.

const entries = () => new URLSearchParams(location.hash.slice(1));

export const addressed = (name) => entries().get(name);
export const linkTo = (scenario) => `#${new URLSearchParams({ scenario })}`;

export function goTo(scenario) {
  location.hash = scenario ? linkTo(scenario) : "";
}

// Null takes the entry out.
export function keepInAddress(name, value) {
  const all = entries();
  if (all.get(name) === value) return;
  value === null ? all.delete(name) : all.set(name, value);
  history.replaceState(history.state, "", `#${all}`);
}
