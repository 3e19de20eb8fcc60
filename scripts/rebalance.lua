-- Scales the damage of weapons by rewriting their tags, and puts the tags back when unloaded.

api_version = "1.12.0.0"

---@type table<string, number> By the path of a damage tag.
local MULTIPLIERS = {
  ["weapons\\pistol\\bullet"] = 0.8,
  ["weapons\\assault rifle\\bullet"] = 1.25,
}

local TAG_DATA = 0x14
-- The lower bound, then the two ends of the upper one.
local AMOUNTS = { 0x1D0, 0x1D4, 0x1D8 }

---@type table<integer, number> What was at each address before.
local originals = {}

-- Loading a map restores its tags, so this is done for each game.
function OnGameStart()
  originals = {}
  for path, multiplier in pairs(MULTIPLIERS) do
    local tag = lookup_tag("jpt!", path)
    -- A custom map may not have the weapon.
    for _, offset in ipairs(tag ~= 0 and AMOUNTS or {}) do
      local address = read_dword(tag + TAG_DATA) + offset
      originals[address] = read_float(address)
      write_float(address, originals[address] * multiplier)
    end
  end
end

function OnScriptLoad()
  register_callback(cb.EVENT_GAME_START, "OnGameStart")
  if get_var(0, "$gt") ~= "n/a" then
    OnGameStart()
  end
end

function OnScriptUnload()
  for address, value in pairs(originals) do
    write_float(address, value)
  end
  originals = {}
end
