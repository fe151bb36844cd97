// One state of a scenario, as the service gives it, with the look-ups that the board needs. Routes and stops count from 0.
// A *visit* is {customer, route, stop}, with no route if the customer is unplanned. A *target* is where visits go:
// {route, position?}, {vehicle} for a new route, or OFF.
import { capital } from "../words.js";

export const OFF = { isOff: true };

export class Plan {
  constructor(state) {
    Object.assign(this, state);
    const { depots, customers } = this.overview;
    // The drawn load has only what fits, so that rule must not be lost among late stops.
    const rank = ({ rule, customer }) => (rule === "fit" ? 0 : customer === null ? 1 : 2);
    this.violations.sort((one, other) => rank(one) - rank(other));
    this.version = this.scenario.version;
    this.places = new Map(customers.map(({ id }, at) => [id, depots.length + at]));
  }

  customerAt(place) {
    return this.overview.customers[place - this.overview.depots.length];
  }

  nameOf(id) {
    return this.customerAt(this.places.get(id))?.name ?? id;
  }

  namesOf(visits) {
    return visits.length === 1 ? this.nameOf(visits[0].customer) : `${visits.length} stops`;
  }

  // From a view's hit, or from a selection. Null if that is of no customer.
  visitAt({ place, route, stop }) {
    const customer = this.customerAt(place ?? this.overview.routes[route]?.stops[stop]);
    return customer ? { customer: customer.id, route, stop } : null;
  }

  // Of a split order's visits, that on the `preferred` route.
  visitOf(customer, preferred) {
    const { routes } = this.overview, place = this.places.get(customer);
    const route = routes[preferred]?.stops.includes(place) ? preferred : routes.findIndex(({ stops }) => stops.includes(place));
    return route < 0 ? { customer } : { customer, route, stop: routes[route].stops.indexOf(place) };
  }

  vehicleOf(route) {
    return this.overview.vehicles.find(({ routes }) => routes.includes(route));
  }

  routeName(route) {
    return `Route ${route + 1}, ${this.vehicleOf(route).label}`;
  }

  // [vehicle, words] for each that could take a new route: the free ones, and then those in use, for a further trip.
  get takers() {
    const free = this.free_vehicles.map(({ vehicle, vehicle_type: type }) => [vehicle, vehicle === type ? `A free ${type}` : `${vehicle}, a free ${type}`]);
    const busy = this.overview.vehicles.map(({ label, routes }) => [this.routes[routes[0]].vehicle, `${label}, as a further trip`]);
    return [...free, ...busy.filter(([vehicle]) => vehicle)];
  }

  // The service's moves, which count from 1.
  moves(visits, target) {
    if (target.isOff) return [...new Set(visits.map(({ customer }) => customer))].map((customer) => ({ move: "take_off", customer }));
    return visits.map(({ customer, route }, at) => {
      const whom = { customer, source: route === undefined ? undefined : route + 1 };
      if (target.vehicle && !at) return { move: "start_route", vehicle: target.vehicle, ...whom };
      const position = visits.length === 1 && target.position !== undefined ? target.position + 1 : undefined;
      return { move: "put", route: (target.route ?? this.routes.length) + 1, position, ...whom };
    });
  }

  // A broken rule in words, with the customer's name.
  broken({ message, route, customer }, isOnRoute = false) {
    const name = customer && this.nameOf(customer), words = name ? message.replace(`customer ${customer} `, () => `${name} `) : message;
    const where = [route !== null && !isOnRoute && `Route ${route + 1}`, name && !words.includes(name) && name].filter(Boolean).join(", ");
    return where ? `${where}: ${words}` : name ? words : capital(words);
  }
}
