-- Protects players for a few seconds after they spawn, unless they attack first.

api_version = "1.12.0.0"

local SECONDS = 3

---@type table<integer, integer> The number of the life in which each player is protected.
local protected = {}
local life_count = 0

---@param player integer
function OnSpawn(player)
  life_count = life_count + 1
  protected[player] = life_count
  timer(SECONDS * 1000, "EndProtection", player, life_count)
end

-- A timer's arguments arrive as strings, and by now the slot may be another life's or player's.
---@param player string
---@param life string
function EndProtection(player, life)
  if protected[tonumber(player)] == tonumber(life) then
    protected[tonumber(player)] = nil
    rprint(player, "Your spawn protection is over")
  end
end

---@param victim integer
---@param causer integer
---@return boolean is_allowed
function OnDamage(victim, causer)
  if causer ~= victim then
    protected[causer] = nil
  end
  return protected[victim] == nil
end

function OnScriptLoad()
  register_callback(cb.EVENT_SPAWN, "OnSpawn")
  register_callback(cb.EVENT_DAMAGE_APPLICATION, "OnDamage")
end

function OnScriptUnload()
  protected = {}
end
