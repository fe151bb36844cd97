// The names of a set-up's tables and fields, as a planner would say them.
import { capital } from "../words.js";

const LABELS = {
  id: "Name", "depot.id": "Depot's name", "depot.lat": "Latitude", "depot.lon": "Longitude", "depot.from": "Opens", "depot.to": "Closes",
  "service_time.site": "Time to park", "service_time.stop": "Time at a stop", "service_time.item": "Time for an item", "service_time.weight": "Time by weight",
  count: "How many", max_weight: "Most weight", max_volume: "Most volume", max_duration: "Longest duty", max_stops: "Most stops", max_trips: "Most trips",
  "shift.from": "Shift starts", "shift.to": "Shift ends", named_vehicles: "Named vehicles", vehicles: "Types of vehicle", pallet_types: "Pallets and cages",
};
// What an export's columns mostly mean. The other fields follow these, by their own names.
const MEANINGS = {
  "?": "Choose\u2026", ignore: "Nothing: ignore it", detail: "A detail to print", customer: "Customer's number", name: "Customer's name", order: "Order number",
  address: "Address", postcode: "Postcode", phone: "Phone", notes: "Notes for the driver", lat: "Latitude", lon: "Longitude",
  from: "Window opens", to: "Window closes", service: "Time at the stop", sku: "Item's number", description: "Item's description",
  product: "Product group", count: "Quantity", weight: "Weight of the row", unit_weight: "Weight of one", order_weight: "Weight of the order",
  volume: "Volume of the row", unit_volume: "Volume of one", order_volume: "Volume of the order", pallets: "Pallets",
  vehicle: "Locked to vehicle", usual_vehicle: "Usual vehicle", position: "First or last",
};
const MEASURES = {
  length: /^(door_)?(length|width|height)$|^(bulkhead|handling_area|wheelbase)$|_to_/,
  weight: /^(max_)?weight$|^tare$|_axle$|^max_top_load$/,
  volume: /^max_volume$/,
  distance: /^max_distance$/,
  time: /^(max_duration|max_driving|overtime_after|reload_time|service_time\.(site|stop))$|^rest\./,
};

export const labelOf = (name) => LABELS[name] ?? capital(String(name).replace(/[._]/g, " "));

// With its unit, as the set-up's `settings` have it.
export function measured(name, settings) {
  const measure = Object.keys(MEASURES).find((own) => MEASURES[own].test(name));
  const unit = settings?.rows.find(([setting]) => setting === `units.${measure}`)?.[1];
  return unit ? `${labelOf(name)} (${unit})` : labelOf(name);
}

// As options of a select, among which is the `present` one.
export function meanings(fields, present) {
  const common = Object.keys(MEANINGS).filter((name) => fields.includes(name) || name === present);
  return [...new Set([...common, ...fields, present])].map((name) => [name, MEANINGS[name] ?? name ?? ""]);
}
