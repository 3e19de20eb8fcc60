-- Compares values deeply, and says where they differ.
local native, part = ...

---Whether a value fits. `match` makes these.
---@type table<table, fun(value: any): boolean>
local matchers = setmetatable({}, { __mode = "k" })

---@param one any
---@param other any
---@return boolean
local function comes_before(one, other)
  if type(one) ~= type(other) then
    return type(one) < type(other)
  elseif type(one) == "number" or type(one) == "string" then
    return one < other
  end
  return tostring(one) < tostring(other)
end

---@param one table
---@param other? table
---@return any[] keys Of either table, numbers first.
local function sorted_keys(one, other)
  local keys = {}
  for key in pairs(one) do
    keys[#keys + 1] = key
  end
  for key in pairs(other or {}) do
    if rawget(one, key) == nil then
      keys[#keys + 1] = key
    end
  end
  table.sort(keys, comes_before)
  return keys
end

---@alias Difference { keys: any[], expected: any, found: any }

---@param expected any
---@param found any
---@param visited table<table, table> The pairs under comparison, for tables that hold themselves.
---@return Difference?
local function find(expected, found, visited)
  if matchers[expected] then
    return not matchers[expected](found) and { keys = {}, expected = expected, found = found } or nil
  elseif expected == found or (found ~= nil and visited[expected] == found) then
    return nil
  elseif type(expected) ~= "table" or type(found) ~= "table" then
    return { keys = {}, expected = expected, found = found }
  end
  visited[expected] = found
  for _, key in ipairs(sorted_keys(expected, found)) do
    local difference = find(expected[key], found[key], visited)
    if difference then
      table.insert(difference.keys, 1, key)
      return difference
    end
  end
end

---@param key any
---@return boolean
local function is_name(key)
  return type(key) == "string" and key:find("^[%a_][%w_]*$") ~= nil
end

---Writes a value with each of its entries on a line of its own.
---@param value any
---@param indent string
---@param open table<table, boolean> The tables that it is inside.
---@return string
local function spread(value, indent, open)
  if type(value) ~= "table" or next(value) == nil then
    return part("show")(value)
  elseif open[value] then
    return "{...}"
  end
  open[value] = true
  local lines = { "{" }
  for position, key in ipairs(sorted_keys(value)) do
    local label = key == position and "" or (is_name(key) and key or "[" .. part("show")(key) .. "]") .. " = "
    lines[#lines + 1] = ("%s  %s%s,"):format(indent, label, spread(value[key], indent .. "  ", open))
  end
  open[value] = nil
  return table.concat(lines, "\n") .. "\n" .. indent .. "}"
end

---@param expected any
---@param found any
---@return string? lines Each starts with a line break.
local function explain(expected, found)
  if type(expected) == "string" and type(found) == "string" and (expected .. found):find("\n") then
    return expected ~= found and "\n" .. native.diff(expected .. "\n", found .. "\n") or nil
  elseif type(expected) ~= "table" or type(found) ~= "table" then
    return nil
  end
  local difference, show, path = find(expected, found, {}), part("show"), ""
  if not difference then
    return not rawequal(expected, found) and "\nthey are two tables with the same content" or nil
  end
  for _, key in ipairs(difference.keys) do
    path = path .. (is_name(key) and "." .. key or "[" .. show(key) .. "]")
  end
  return ("\nfirst difference at %s: expected %s, found %s\n%s"):format(
    (path:gsub("^%.", "")),
    show(difference.expected),
    show(difference.found),
    native.diff(spread(expected, "", {}) .. "\n", spread(found, "", {}) .. "\n")
  )
end

---@param expected any
---@param found any
---@return boolean
local function is_same(expected, found)
  return find(expected, found, {}) == nil
end

return { is_same = is_same, explain = explain, matchers = matchers }
