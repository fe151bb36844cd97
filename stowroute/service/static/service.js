// Calling the service. The printed link has the token in its fragment; it is kept, and taken out of the address.

function takeToken() {
  const address = new URLSearchParams(location.hash.slice(1));
  if (!address.has("token")) return false;
  localStorage.setItem("token", address.get("token"));
  address.delete("token");
  history.replaceState(null, "", `#${address}`);
  return true;
}

takeToken();
addEventListener("hashchange", () => takeToken() && location.reload()); // a new link, pasted over the old

// What the service would not do, or could not be asked. It has the answer's `status`, `faults` and other fields.
export class Refusal extends Error {
  constructor(status, fields) {
    super(fields.faults.map((fault) => fault.replace(/^move \d+: /, "")).join("\n"));  // a planner has numbered no moves
    Object.assign(this, fields, { status });
  }
}

// `body` is a file, or anything that JSON can hold. Entries of `query` that are null or undefined are left out.
async function call(method, path, body, query = {}) {
  const entries = new URLSearchParams(Object.entries(query).filter(([, value]) => value !== null && value !== undefined));
  const response = await fetch(`/api/${path}?${entries}`, {
    method,
    headers: { Authorization: `Bearer ${localStorage.getItem("token")}` },
    body: body instanceof Blob ? body : JSON.stringify(body),
  }).catch(() => {
    throw new Refusal(0, { faults: ["The service does not answer. Check that stowroute serve is still running."] });
  });
  if (response.ok) return response;
  throw new Refusal(response.status, await response.json().catch(() => ({ faults: [`The service answered ${response.status}.`] })));
}

export async function ask(method, path, body, query) {
  const response = await call(method, path, body, query);
  return response.status === 204 ? null : response.json();
}

export const get = (path, query) => ask("GET", path, undefined, query);
export const upload = (file) => ask("POST", "uploads", file, { name: file.name.slice(-200) });

// A plain link would not carry the token.
export async function download(path, query) {
  const response = await call("GET", path, undefined, query), href = URL.createObjectURL(await response.blob());
  const [, name] = response.headers.get("Content-Disposition").match(/filename="(.*)"/);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
