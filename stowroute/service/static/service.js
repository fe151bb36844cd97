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

/** Gives the response. `body` is a file, or anything that JSON can hold. A refusal is thrown, with its fields. */
export async function call(method, path, body) {
  const response = await fetch(path, {
    method,
    headers: { Authorization: `Bearer ${localStorage.getItem("token")}` },
    body: body instanceof Blob ? body : JSON.stringify(body),
  });
  if (response.ok) return response;
  const refusal = await response.json();
  throw Object.assign(new Error(refusal.faults.join("\n")), refusal, { status: response.status });
}
