-- Writes a value as Lua, on one line.
local getmetatable, next, rawget, tostring, type = getmetatable, next, rawget, tostring, type
local concat, format, gsub, move, sort = table.concat, string.format, string.gsub, table.move, table.sort

local MAX_DEPTH = 4

---@param value any
---@param depth? integer
---@return string
local function show(value, depth)
  depth = depth or 0
  if type(value) == "string" then
    return (gsub(format("%q", value), "\\\n", "\\n"))
  end
  local behaviour = getmetatable(value)
  if type(value) ~= "table" or (type(behaviour) == "table" and rawget(behaviour, "__tostring")) then
    return tostring(value)
  elseif depth == MAX_DEPTH then
    return "{...}"
  end
  local items, keyed = {}, {}
  while rawget(value, #items + 1) ~= nil do
    items[#items + 1] = show(rawget(value, #items + 1), depth + 1)
  end
  for key, item in next, value do
    if not items[key] then
      keyed[#keyed + 1] = format("[%s] = %s", show(key, depth + 1), show(item, depth + 1))
    end
  end
  sort(keyed)
  return "{" .. concat(move(keyed, 1, #keyed, #items + 1, items), ", ") .. "}"
end

return show
