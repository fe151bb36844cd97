// The roads of --map beneath the routes, asked for anew once the map has come to rest.
import { clamp } from "/views.js";
import { get } from "../service.js";

const REST = 250;  // ms

export function roadsFor(board) {
  let timer, turn = 0, hasMap = true;
  const fetchRoads = async () => {
    if (!hasMap || !board.scenario.plan.overview.map.globe) return;
    const own = ++turn, [south, west, north, east] = board.map.bounds.map((degrees, at) => (at % 2 ? clamp(degrees, -180, 180) : clamp(degrees, -90, 90)));
    const answer = await get("backdrop", { south, west, north, east }).catch(() => null);  // the routes are drawn without
    if (!answer || own !== turn) return;
    hasMap = answer.credit !== null;
    if (hasMap) board.map.showRoads(answer.roads, answer.credit);
  };
  return () => {
    clearTimeout(timer);
    timer = setTimeout(fetchRoads, REST);
  };
}
