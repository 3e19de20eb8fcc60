-- Has `math.random` tell of each number that it gives.
local note = ...
local error, gsub, pcall, random = error, string.gsub, pcall, math.random

---@param ... any
---@return number
function math.random(...)
  local has_worked, result = pcall(random, ...)
  if not has_worked then
    error((gsub(result, "'%?'", "'random'")), 2)
  end
  note(result)
  return result
end
