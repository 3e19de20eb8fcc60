-- Chat: /taxi seats a player in a new warthog, which is taken away once it has stood empty.

api_version = "1.12.0.0"

local VEHICLE = "vehicles\\warthog\\mp_warthog"
local EMPTY_SECONDS = 10

local POSITION, PARENT, DRIVER, NONE = 0x5C, 0x11C, 0x324, 0xFFFFFFFF

---@type table<integer, integer> The seconds for which each taxi has had no driver, by its ID.
local taxis = {}

---@param player integer
---@return string reply
local function call_taxi(player)
  local biped = get_dynamic_player(player)
  if biped == 0 or read_dword(biped + PARENT) ~= NONE then
    return "You have to be on foot"
  end
  local x, y, z = read_vector3d(biped + POSITION)
  local taxi = spawn_object("vehi", VEHICLE, x, y, z + 0.3)
  if get_object_memory(taxi) == 0 then
    return "No taxi comes to this map"
  end
  taxis[taxi] = 0
  enter_vehicle(taxi, player, 0)
  return "Drive safely"
end

---@param player integer
---@param command string
---@return boolean?
function OnCommand(player, command)
  if player ~= 0 and command:lower() == "taxi" then
    say(player, call_taxi(player))
    return false
  end
end

---@return boolean repeats
function TowEmptyTaxis()
  for taxi, seconds in pairs(taxis) do
    local vehicle = get_object_memory(taxi)
    if vehicle == 0 then
      taxis[taxi] = nil
    elseif read_dword(vehicle + DRIVER) ~= NONE then
      taxis[taxi] = 0
    elseif seconds < EMPTY_SECONDS then
      taxis[taxi] = seconds + 1
    else
      destroy_object(taxi)
    end
  end
  return true
end

-- IDs start over with each map, so an old one could name something else.
function OnGameStart()
  taxis = {}
end

function OnScriptLoad()
  register_callback(cb.EVENT_COMMAND, "OnCommand")
  register_callback(cb.EVENT_GAME_START, "OnGameStart")
  timer(1000, "TowEmptyTaxis")
end

function OnScriptUnload()
  for taxi in pairs(taxis) do
    destroy_object(taxi)
  end
  taxis = {}
end
