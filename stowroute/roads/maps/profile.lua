-- OSRM's own profile for cars, for a delivery vehicle. profiles.py fills in the figures.
local car = require("car")
local for_cars, handle_weight = car.setup, WayHandlers.handle_weight

function car.setup()
  local profile = for_cars()
  profile.vehicle_weight = $weight * 1000
  profile.vehicle_height = $height
  profile.vehicle_width = $width
  profile.vehicle_length = $length
  profile.vehicle_max_speed = $top_speed
  table.insert(profile.access_tags_hierarchy, 1, "$mode")
  table.insert(profile.restrictions, 1, "$mode")
  profile.excludable = Sequence {} -- no request excludes tolls or ferries, and each choice would be built apart
  return profile
end

local function exempts_deliveries(way)
  for _, key in ipairs { "maxweight", "maxweightrating" } do
    local condition = way:get_value_by_key(key .. ":conditional") or ""
    if condition:find("none%s*@.*destination") or condition:find("none%s*@.*delivery") then
      return true
    end
  end
  return false
end

-- A weight limit "except for access" keeps through traffic out, and lets a delivery in.
function WayHandlers.handle_weight(profile, way, result, data)
  local forward, backward = result.forward_mode, result.backward_mode
  handle_weight(profile, way, result, data)
  if (result.forward_mode ~= forward or result.backward_mode ~= backward) and exempts_deliveries(way) then
    result.forward_mode, result.backward_mode = forward, backward
    result.forward_restricted, result.backward_restricted = true, true
  end
end

return car
