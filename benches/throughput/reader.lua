-- Makes 128 memory reads and 16 calls of get_var in a tick: 8 and 1 for each player.
api_version = "1.12.0.0"

local VARIABLES = { "$name", "$team", "$kills", "$lvl" }
local bipeds, last_sum = {}, 0

function OnScriptLoad()
  for index = 1, 16 do
    bipeds[index] = get_dynamic_player(index)
  end
  register_callback(cb.EVENT_TICK, "OnTick")
end

function OnTick()
  local sum = 0
  for index = 1, 16 do
    local biped = bipeds[index]
    sum = sum + read_float(biped + 0x5C) + read_float(biped + 0x60) + read_float(biped + 0x64)
    sum = sum + read_float(biped + 0xE0) + read_float(biped + 0xE4) + read_dword(biped + 0x11C)
    sum = sum + read_word(biped + 0x2F2) + read_byte(biped + 0x31E)
    sum = sum + #get_var(index, VARIABLES[index % 4 + 1])
  end
  last_sum = sum
end

---@return number
function LastSum()
  return last_sum
end
