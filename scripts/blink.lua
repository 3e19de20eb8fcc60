-- The flashlight key jumps a player to the surface that they are looking at.

api_version = "1.12.0.0"

local RANGE = 15
local COOLDOWN_SECONDS = 5
local EYE_HEIGHT = 0.62
-- Stop this far short, so as not to end up inside the wall.
local MARGIN = 0.5

local POSITION, PARENT, CONTROLS, AIM = 0x5C, 0x11C, 0x208, 0x230
local FLASHLIGHT_BIT, BIPED_ID, NONE = 4, 0x34, 0xFFFFFFFF

---@type table<integer, number> When each player may blink again, by os.clock.
local ready_at = {}

---@param player integer
---@param biped integer
local function blink(player, biped)
  local x, y, z = read_vector3d(biped + POSITION)
  local aim_x, aim_y, aim_z = read_vector3d(biped + AIM)
  local own_id = read_dword(get_player(player) + BIPED_ID)
  local has_hit, hit_x, hit_y, hit_z =
    intersect(x, y, z + EYE_HEIGHT, aim_x * RANGE, aim_y * RANGE, aim_z * RANGE, own_id)
  if has_hit then
    write_vector3d(biped + POSITION, hit_x - aim_x * MARGIN, hit_y - aim_y * MARGIN, hit_z - aim_z * MARGIN)
    ready_at[player] = os.clock() + COOLDOWN_SECONDS
  end
end

function OnTick()
  for player = 1, 16 do
    local biped = get_dynamic_player(player)
    local is_on_foot = biped ~= 0 and read_dword(biped + PARENT) == NONE
    if is_on_foot and read_bit(biped + CONTROLS, FLASHLIGHT_BIT) == 1 and os.clock() >= (ready_at[player] or 0) then
      blink(player, biped)
    end
  end
end

---@param player integer
function OnSpawn(player)
  ready_at[player] = nil
end

function OnScriptLoad()
  register_callback(cb.EVENT_TICK, "OnTick")
  register_callback(cb.EVENT_SPAWN, "OnSpawn")
end

function OnScriptUnload() end
